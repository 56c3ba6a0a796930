// The projection and the silhouette of the drawn rows, as methods/star/axes.py and metrics/silhouette.py have them.

const ARRAYS = { uint8: Uint8Array, int32: Int32Array, float32: Float32Array, float64: Float64Array };
const DEGREE = Math.PI / 180;

export function unpack(text) {
  const scene = JSON.parse(text, (_, value) => {
    if (!ARRAYS[value?.array]) return value;
    const letters = atob(value.base64);
    const bytes = new Uint8Array(letters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
    return new ARRAYS[value.array](bytes.buffer);
  });
  const count = (scene.count = scene.rows.length);
  scene.column = (number) => scene.values.subarray(number * count, (number + 1) * count);
  for (const axis of scene.axes) {
    const members = axis.members.map(scene.column);
    axis.values = members.length === 1 ? members[0] : members[0].map((_, i) => mean(members.map((each) => each[i])));
  }
  const { rgb } = scene;
  scene.colours = Array.from(scene.rows, (_, i) => `rgb(${rgb[3 * i]},${rgb[3 * i + 1]},${rgb[3 * i + 2]})`);
  return scene;
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export function vectorOf([alpha, theta, phi]) {
  const [along, across] = [alpha * Math.cos(theta * DEGREE), alpha * Math.sin(theta * DEGREE)];
  return phi === undefined ? [along, across] : [along, across * Math.sin(phi * DEGREE), across * Math.cos(phi * DEGREE)];
}

export function tipOf(vector) {
  const [x, y, z] = vector;
  const angle = (opposite, adjacent) => (Math.atan2(opposite, adjacent) / DEGREE + 360) % 360;
  const angles = z === undefined ? [angle(y, x)] : [angle(Math.hypot(y, z), x), angle(y, z)];
  return [+Math.min(1, Math.hypot(...vector)).toFixed(4), ...angles.map((each) => +each.toFixed(2))];
}

/** One array a dimension: the sum over the axes of (value - centre) times vector. */
export function project(columns, centre, vectors) {
  return vectors[0].map((_, dim) => {
    const out = new Float64Array(columns[0].length);
    columns.forEach((values, axis) => {
      const [weight, middle] = [vectors[axis][dim], centre[axis]];
      if (weight) for (let i = 0; i < out.length; i++) out[i] += (values[i] - middle) * weight;
    });
    return out;
  });
}

/** The points on the scale of the axes: nearly all inside the unit circle, and none beyond `reach`. */
export function zoomed(points, { inside, reach }, zoom = 1) {
  const [xs, ys, zs] = points;
  const radii = xs.map((x, i) => Math.sqrt(x * x + ys[i] ** 2 + (zs ? zs[i] ** 2 : 0)));
  const sorted = radii.slice().sort();
  const unit = (sorted[Math.ceil(inside * (sorted.length - 1))] || sorted.at(-1) || 1) / zoom;
  return points.map((values) => values.map((value, i) => value / Math.max(unit, radii[i] / reach)));
}

/** Work out a view's points and SI bars from its axes. The centroids are those of all rows, not of the drawn ones. */
export function update(scene, view, zoom) {
  const { axes, classes, codes, centre } = scene;
  const vectors = view.tips.map((tip, axis) => vectorOf([axes[axis].on ? tip[0] : 0, ...tip.slice(1)]));
  const points = project(axes.map((axis) => axis.values), centre, vectors);
  const means = axes.map((_, axis) => classes.map((_, code) => scene.means[code * axes.length + axis]));
  const centroids = project(means, centre, vectors);
  const present = [...classes.keys()].filter((code) => classes[code].size);
  const values = new Float64Array(scene.count).fill(NaN);
  const rivals = new Int32Array(scene.count);
  const bars = classes.map(() => []);
  for (let i = 0; i < scene.count && present.length > 1; i++) {
    if (codes[i] < 0) continue;
    let [a, b] = [0, Infinity];
    for (const code of present) {
      let squared = 0;
      for (let dim = 0; dim < points.length; dim++) squared += (points[dim][i] - centroids[dim][code]) ** 2;
      const distance = Math.sqrt(squared);
      if (code === codes[i]) a = distance;
      else if (distance < b) [b, rivals[i]] = [distance, code];
    }
    values[i] = a !== b && classes[codes[i]].size > 1 ? (b - a) / Math.max(a, b) : 0;
    bars[codes[i]].push(i);
  }
  const filled = bars.filter((rows) => rows.length);
  for (const rows of filled) rows.sort((i, j) => values[j] - values[i]);
  const estimate = mean(filled.map((rows) => mean(rows.map((i) => values[i]))));
  Object.assign(view, { points: zoomed(points, scene.look, zoom), values, rivals, bars: filled, estimate });
}
