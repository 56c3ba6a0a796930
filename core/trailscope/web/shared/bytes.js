// @ts-check
// Arrays as Python sends them.

const ARRAY_TYPES = new Map(
  Object.entries({
    uint8: Uint8Array,
    uint16: Uint16Array,
    uint32: Uint32Array,
    int32: Int32Array,
    float32: Float32Array,
    float64: Float64Array,
  }),
);

/**
 * A view of part of a buffer.
 * @param {string} type NumPy's name for it.
 * @param {ArrayBuffer} buffer
 */
export function typedArray(type, buffer, start = 0, bytes = buffer.byteLength) {
  const Type = ARRAY_TYPES.get(type);
  if (!Type) throw new TypeError(`No typed array for ${type}`);
  return new Type(buffer, start, bytes / Type.BYTES_PER_ELEMENT);
}

/** @param {string} base64 */
export function bytesOf(base64) {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes;
}

/** @param {Uint8Array} bytes */
export const textOf = (bytes) => new TextDecoder().decode(bytes);
