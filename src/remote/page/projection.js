// Where a move goes on a photo. A photo keeps straight lines straight, and keeps which side of a line a thing is on.
// It keeps no length, so every arrow is drawn about equally long.

const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
const along = (from, way, share) => [from[0] + share * way[0], from[1] + share * way[1]];
const length = (way) => Math.hypot(...way);

// A shorter line, as a share of the distance between the farthest two marks, is seen too nearly end-on.
const SHORTEST_LINE = 0.3;
const SHORTEST_BAR = 0.06;
const ARROW = 0.3;
const WIDEST_SWING_RADIANS = 0.45;

// `marks` are the snare, the kick and the two microphones, in pixels. Gives the step's arrows as lists of points,
// and none if the view cannot show it.
export function arrowsOf({ kind, mic, is_forward, tangent }, marks) {
  const [snare, , ...mics] = marks;
  const own = mics[mic];
  const other = mics[1 - mic];
  const spread = Math.max(1, ...marks.flatMap((a) => marks.map((b) => length(minus(a, b)))));
  const straight = (from, way, share) => [from, along(from, way, (share * ARROW * spread) / length(way))];
  const arm = minus(own, snare);
  if (kind === "slide") {
    const bar = minus(own, other);
    return length(bar) < SHORTEST_BAR * spread ? [] : [straight(own, bar, 1)];
  }
  if (kind === "approach") {
    if (length(arm) < SHORTEST_LINE * spread) return [];
    return [straight(own, arm, is_forward ? -Math.min(1, (0.6 * length(arm)) / (ARROW * spread)) : 0.6)];
  }
  // The plugin gives the direction in terms of the marks, so it holds wherever the camera stood.
  const way = tangent.weights.reduce((sum, weight, index) => along(sum, minus(marks[1 + index], snare), weight), [0, 0]);
  if (length(way) < tangent.shortest * spread) return [];
  if (kind === "turn") return [straight(own, way, 0.7), straight(other, way, -0.7)];
  const radians = Math.min(WIDEST_SWING_RADIANS, (ARROW * spread) / length(way));
  const turned = (angle) => along(along(snare, arm, Math.cos(angle)), way, Math.sin(angle));
  return [Array.from({ length: 9 }, (_, step) => turned((radians * step) / 8))];
}
