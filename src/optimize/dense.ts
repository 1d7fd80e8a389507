/** Solves `matrix` x = `target` by Gaussian elimination, for a small positive definite matrix stored row by row. */
export function solveLinear(matrix: Float64Array, target: Float64Array): Float64Array {
  const size = target.length;
  const [rows, solution] = [matrix.slice(), target.slice()];
  for (let pivot = 0; pivot < size; pivot++) {
    for (let row = 0; row < size; row++) {
      if (row === pivot) continue;
      const share = rows[row * size + pivot] / rows[pivot * size + pivot];
      for (let column = pivot; column < size; column++)
        rows[row * size + column] -= share * rows[pivot * size + column];
      solution[row] -= share * solution[pivot];
    }
  }
  return solution.map((value, row) => value / rows[row * size + row]);
}

/** `matrix` += `factor` × `vector` `vector`ᵀ */
export function addOuter(matrix: Float64Array, factor: number, vector: Float64Array): void {
  const size = vector.length;
  for (let row = 0; row < size; row++) {
    const scaled = factor * vector[row];
    for (let column = 0; column <= row; column++)
      matrix[column * size + row] = matrix[row * size + column] += scaled * vector[column];
  }
}
