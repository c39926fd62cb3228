// The scenario's area on the map: handles to move, resize and turn it, and a pen for its outline.

import { placer } from "./basemap.js";

const KM_PER_DEGREE = 111.2;
const CLOSING_PX = 10;
const DEGREE = Math.PI / 180;

/** East and north of the area's centre, in km. Enough to drag by; the server projects truly. */
function offsetKm(area, { lat, lng }) {
  return [
    (lng - area.centre_lon) * KM_PER_DEGREE * Math.cos(area.centre_lat * DEGREE),
    (lat - area.centre_lat) * KM_PER_DEGREE,
  ];
}

function turn([east, north], degrees) {
  const [sin, cos] = [Math.sin(degrees * DEGREE), Math.cos(degrees * DEGREE)];
  return [east * cos - north * sin, east * sin + north * cos];
}

function corners(area) {
  return [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ].map(([x, y]) => {
    const [east, north] = turn(
      [(x * area.width_km) / 2, (y * area.height_km) / 2],
      -area.rotation_deg,
    );
    return [
      area.centre_lat + north / KM_PER_DEGREE,
      area.centre_lon + east / KM_PER_DEGREE / Math.cos(area.centre_lat * DEGREE),
    ];
  });
}

const rounded = (value, digits) => Number(value.toFixed(digits));

// Each handle: where it sits on the area, and the settings that dragging it to a point gives.
const HANDLES = [
  {
    title: "Move the area",
    sign: "+",
    at: [0.5, 0.5],
    drag: (area, to) => ({
      centre_lon: rounded(to.lng, 5),
      centre_lat: rounded(to.lat, 5),
      width_km: area.width_km,
      height_km: area.height_km,
    }),
  },
  {
    title: "Resize the area",
    sign: "↗",
    at: [1, 1],
    drag: (area, to) => {
      const [width, height] = turn(offsetKm(area, to), area.rotation_deg).map((km) =>
        rounded(Math.max(1, Math.round((2 * Math.abs(km)) / area.cell_km)) * area.cell_km, 6),
      );
      return {
        width_km: width,
        height_km: height,
        centre_lon: area.centre_lon,
        centre_lat: area.centre_lat,
      };
    },
  },
  {
    title: "Turn the area",
    sign: "↻",
    at: [0.5, 1],
    drag: (area, to) => ({
      rotation_deg: Math.round(Math.atan2(...offsetKm(area, to)) / DEGREE),
    }),
  },
];

export function showHandles(view, drawing, onChange) {
  if (!drawing?.ground.mapped) return view.set("handles", []);
  const { area } = drawing.result;
  const frame = L.polygon(view.corners, {
    color: "#0b6b72",
    weight: 2,
    fill: false,
    interactive: false,
  });
  view.set("handles", [
    frame,
    ...HANDLES.map(({ title, sign, at: [u, v], drag }) => {
      const icon = L.divIcon({ className: "handle", html: sign, iconSize: [26, 26] });
      // The number fields are the keyboard's way to the same settings.
      const handle = L.marker(placer(drawing)(u * area.width_km, v * area.height_km), {
        icon,
        title,
        draggable: true,
        keyboard: false,
      });
      return handle
        .on("drag", () => frame.setLatLngs(corners({ ...area, ...drag(area, handle.getLatLng()) })))
        .on("dragend", () => onChange(drag(area, handle.getLatLng())));
    }),
  ]);
}

/** Each click adds a corner. The function returned ends it, and gives WKT or null. */
export function startDrawing(view, onClosed) {
  const points = [];
  const add = ({ latlng, containerPoint }) => {
    const first = points.length >= 3 && view.map.latLngToContainerPoint(points[0]);
    if (first && first.distanceTo(containerPoint) <= CLOSING_PX) return onClosed();
    points.push(latlng);
    const style = { color: "#0b6b72", interactive: false };
    view.set("sketch", [
      L.polygon(points, style),
      ...points.map((point) => L.circleMarker(point, { ...style, radius: 4 })),
    ]);
  };
  view.map.on("click lineclick", add).doubleClickZoom.disable();
  view.map.getContainer().classList.add("drawing");
  return () => {
    view.map.off("click lineclick", add).doubleClickZoom.enable();
    view.map.getContainer().classList.remove("drawing");
    view.set("sketch", []);
    const ring = [...points, points[0]].map(
      (point) => point && `${point.lng.toFixed(5)} ${point.lat.toFixed(5)}`,
    );
    return points.length >= 3 ? `POLYGON ((${ring.join(", ")}))` : null;
  };
}
