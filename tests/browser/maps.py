"""What a reader sees on a page's maps."""

import numpy as np

HIDDEN_POINTS = """() => [...document.querySelectorAll(".map.fitted")].flatMap(({ id }) => {
    const map = window[`leafletmap${id}`];
    const frame = map.getContainer().getBoundingClientRect();
    const scale = frame.width / map.getContainer().offsetWidth;
    const controls = [...map.getContainer().querySelectorAll(".leaflet-control")];
    const boxes = controls.map((control) => control.getBoundingClientRect());
    const holds = (box, { x, y }) => box.left < x && x < box.right && box.top < y && y < box.bottom;

    const places = [];
    map.eachLayer((layer) => {
        if (layer.options.className === "bus-line") places.push(...layer.getLatLngs().flat());
    });
    return places
        .map((place) => map.latLngToContainerPoint(place).multiplyBy(scale).add([frame.x, frame.y]))
        .filter((point) => !holds(frame, point) || boxes.some((box) => holds(box, point)));
})"""

# In linear RGB, from Machado, Oliveira and Fernandes (2009), at full severity.
KINDS_OF_SIGHT = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
# From linear RGB to XYZ, with white at (1, 1, 1).
TO_XYZ = np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])


def hidden_points(page):
    """The points of lines that lie under a legend or a control, or off their map."""
    return page.evaluate(HIDDEN_POINTS)


def as_seen(rgb, sight):
    """CIELAB, in which the first number is lightness and a distance of 2 is just noticeable."""
    shares = np.array(rgb) / 255
    linear = np.where(shares > 0.04045, ((shares + 0.055) / 1.055) ** 2.4, shares / 12.92)
    seen = np.clip(KINDS_OF_SIGHT[sight] @ linear, 0, 1)
    x, y, z = np.cbrt(TO_XYZ @ seen)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])
