// Lines that share a road are moved apart, so that each can be followed from end to end.

// Ways this near, on the screen or on the ground, and this parallel, are on one road.
const SAME_ROAD_PX = 3.5;
const SAME_ROAD_KM = 0.03;
const PARALLEL_COSINE = 0.85;
const GAP_PX = 1;
const WIDEST_BUNDLE_PX = 30;
// A line moves across over this many points on each side, and so never jumps.
const EASING = 3;
const MOST_POINTS = 120000;

const dot = (a, b) => a.x * b.x + a.y * b.y;

/** With no step longer than `stepPx`, and with each point's heading. */
function subdivided(corners, stepPx) {
  const points = corners.slice(0, 1);
  for (const [index, to] of corners.slice(1).entries()) {
    const from = corners[index];
    const steps = Math.ceil(from.distanceTo(to) / stepPx);
    for (let step = 1; step <= steps; step += 1) {
      points.push(from.add(to.subtract(from).multiplyBy(step / steps)));
    }
  }
  return points.map((point, index) => {
    const ahead = points[Math.min(index + 1, points.length - 1)];
    const along = ahead.subtract(points[Math.max(index - 1, 0)]);
    return { point, heading: along.divideBy(Math.hypot(along.x, along.y) || 1) };
  });
}

/** All ways face roughly east, so that a line keeps to the same side in both its directions. */
function eastwards(corners) {
  const across = corners.at(-1).subtract(corners[0]);
  return dot(across, { x: 1, y: 0.3 }) < 0 ? corners.toReversed() : corners;
}

class Grid {
  constructor(cellPx) {
    this.cellPx = cellPx;
    this.cells = new Map();
  }

  keyOf({ x, y }, across = 0, down = 0) {
    return (Math.floor(x / this.cellPx) + across) * 1e8 + Math.floor(y / this.cellPx) + down;
  }

  add(mark) {
    const key = this.keyOf(mark.point);
    if (!this.cells.has(key)) this.cells.set(key, []);
    this.cells.get(key).push(mark);
  }

  /** By the number of each line on the same road: its first mark there. */
  beside({ point, heading }) {
    const found = new Map();
    for (let cell = 0; cell < 9; cell += 1) {
      const key = this.keyOf(point, (cell % 3) - 1, Math.floor(cell / 3) - 1);
      for (const mark of this.cells.get(key) ?? []) {
        const isAlong = Math.abs(dot(mark.heading, heading)) > PARALLEL_COSINE;
        const isFirst = mark.way < (found.get(mark.line)?.way ?? Infinity);
        if (isFirst && isAlong && mark.point.distanceTo(point) <= this.cellPx) {
          found.set(mark.line, mark);
        }
      }
    }
    return found;
  }
}

/** How far to its right a mark is to move. */
function offsetPx(mark, grid, widthsPx) {
  const beside = grid.beside(mark);
  const lines = [...beside.keys()].sort((a, b) => a - b);
  if (lines.length < 2) return 0;
  const roomPx = (some) => some.reduce((sum, line) => sum + widthsPx[line] + GAP_PX, 0);
  const wholePx = roomPx(lines);
  const beforePx = roomPx(lines.filter((line) => line < mark.line)) + roomPx([mark.line]) / 2;
  const side = Math.sign(dot(beside.get(lines[0]).heading, mark.heading));
  return side * (beforePx - wholePx / 2) * Math.min(1, WIDEST_BUNDLE_PX / wholePx);
}

function moved(marks, offsetsPx) {
  return marks.map(({ point, heading }, index) => {
    const near = offsetsPx.slice(Math.max(index - EASING, 0), index + EASING + 1);
    const meanPx = near.reduce((sum, each) => sum + each) / near.length;
    return point.add(L.point(-heading.y, heading.x).multiplyBy(meanPx));
  });
}

/** `paths` has each line's ways as places on the map. So has the answer, for the present zoom. */
export function sideBySide(map, paths, widthsPx, pixelsPerKm) {
  const grid = new Grid(Math.max(SAME_ROAD_PX, SAME_ROAD_KM * pixelsPerKm));
  let count = 0;
  const byLine = [];
  for (const [line, ways] of paths.entries()) {
    const marked = ways.map((path, way) => {
      const corners = L.LineUtil.simplify(
        path.map((place) => map.project(place)),
        0.7,
      );
      return subdivided(eastwards(corners), grid.cellPx).map((mark) => ({ ...mark, line, way }));
    });
    count += marked.flat().length;
    if (count > MOST_POINTS) return paths;
    for (const mark of marked.flat()) grid.add(mark);
    byLine.push(marked);
  }
  return byLine.map((ways) =>
    ways.map((marks) => {
      const offsetsPx = marks.map((mark) => offsetPx(mark, grid, widthsPx));
      return moved(marks, offsetsPx).map((point) => map.unproject(point));
    }),
  );
}
