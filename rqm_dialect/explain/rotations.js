// What drawing needs of a quaternion [w, x, y, z]. The products themselves come from the compiler.

const IDENTITY = [1, 0, 0, 0];
const scaled = (vector, factor) => vector.map((part) => part * factor);
const isCanonical = (q) => q.find((part) => part !== 0) > 0;
const canonical = (q) => (isCanonical(q) ? q : scaled(q, -1));
const angleOf = ([w, ...vector]) => 2 * Math.atan2(Math.hypot(...vector), w);

/** The unit axis, or null for ±1. */
function axisOf([, ...vector]) {
  const length = Math.hypot(...vector);
  return length ? scaled(vector, 1 / length) : null;
}

/** Where q takes |0⟩ on the Bloch sphere. */
function blochOf([w, x, y, z]) {
  return [2 * (x * z + w * y), 2 * (y * z - w * x), w * w - x * x - y * y + z * z];
}

/** Points along the great circle of the 3-sphere on which the gate `turn` moves `start`. */
function arc(turn, start) {
  const half = angleOf(turn) / 2;
  const [a, b, c] = axisOf(turn) ?? [0, 0, 1];
  const [w, x, y, z] = start;
  const tangent = [-a * x - b * y - c * z, a * w + b * z - c * y, b * w + c * x - a * z, c * w + a * y - b * x];
  const pieces = Math.ceil(half * 16) || 1;
  return range(0, pieces + 1).map((piece) => {
    const t = (half * piece) / pieces;
    return start.map((part, i) => part * Math.cos(t) + tangent[i] * Math.sin(t));
  });
}
