import type { Design } from "./problem";
import { addScaled, dot } from "./vectors";

/** Training vectors that are few or short enough to be kept whole. */
export function denseDesign(vectors: Float64Array[], columns: number): Design {
  const indices = Int32Array.from({ length: columns }, (_, column) => column);
  return {
    rows: vectors.length,
    columns,
    async multiply(weights, out) {
      for (let row = 0; row < vectors.length; row++) out[row] = dot(vectors[row], weights);
    },
    async multiplyTransposed(coefficients, out) {
      out.fill(0);
      for (let row = 0; row < vectors.length; row++)
        if (coefficients[row] !== 0) addScaled(out, coefficients[row], vectors[row]);
    },
    row: (row) => ({ length: columns, columns: indices, values: vectors[row] }),
  };
}
