// Turns the cells of a module into the faces and edges that can be seen.

/**
 * @typedef {object} Look What of a module is shown, and where.
 * @property {number[][]} spans Along each axis, the first cell that the cut leaves, and the one after the last.
 * @property {number} gap What each level is lifted over the one under it, mm.
 * @property {number} stretch The factor on all heights.
 * @property {Set<number>} hidden The layers that are switched off.
 * @property {Uint16Array | undefined} shares Each cell's place on the colour scale.
 */

/** An outline's cell is looked at in so many parts along x and along y. */
const PARTS = 6;

export class Surface {
  /** @param {Module} module */
  constructor(module) {
    this.module = module;
    this.shape = module.lines.map((lines) => lines.length - 1);
    this.strides = [1, this.shape[0], this.shape[0] * this.shape[1]];
    /** The layer of each cell, or -1. */
    this.layers = new Int32Array(this.strides[2] * this.shape[2]);
    for (let run = 0, first = 0; run < module.runs.length; first += module.runs[run + 1], run += 2) {
      this.layers.fill(module.runs[run], first, first + module.runs[run + 1]);
    }
    /** @type {Map<number, number[]>} */
    this.cuts = new Map();
    for (let first = 0; first < module.cuts.length; first += 1 + PARTS) {
      this.cuts.set(module.cuts[first], module.cuts.slice(first + 1, first + 1 + PARTS));
    }
  }

  /**
   * A frame's share for every cell, the empty ones included.
   * @param {Frame} frame
   */
  sharesOf(frame) {
    const ofSolid = new Uint16Array(Uint8Array.from(atob(frame.shares), (sign) => sign.charCodeAt(0)).buffer);
    let next = 0;
    return Uint16Array.from(this.layers, (layer) => (layer < 0 ? 0 : ofSolid[next++]));
  }

  /** @param {number} index */
  cellAt(index) {
    return this.strides.map((stride, axis) => Math.floor(index / stride) % this.shape[axis]);
  }

  /**
   * The share at a corner, from the cells of one layer round it. Nearer ones count more.
   * @type {(corner: number[], layer: number, shares: Uint16Array) => number}
   */
  shareAt([x, y, z], layer, shares) {
    const [alongX, alongY, alongZ] = this.module.lines;
    let [sum, weights] = [0, 0];
    for (let around = 0; around < 8; around++) {
      const [i, j, k] = [x - (around & 1), y - ((around >> 1) & 1), z - (around >> 2)];
      const volume = (alongX[i + 1] - alongX[i]) * (alongY[j + 1] - alongY[j]) * (alongZ[k + 1] - alongZ[k]);
      const index = i + j * this.strides[1] + k * this.strides[2];
      if (volume > 0 && this.layers[index] === layer) {
        sum += shares[index] / volume;
        weights += 1 / volume;
      }
    }
    return sum / weights / 65535;
  }

  /**
   * The solid of a cell as boxes, each with its low and its high corner in shares of the cell.
   * @type {(index: number) => number[][][]}
   */
  boxesOf(index) {
    const rows = this.cuts.get(index);
    if (!rows) return [[[0, 0, 0], [1, 1, 1]]];
    const boxes = [];
    for (let row = 0, end = 1; row < PARTS; row = end++) {
      while (rows[end] === rows[row]) end++;
      for (let first = 0; first < PARTS; first++) {
        let after = first;
        while ((rows[row] >> after) & 1) after++;
        if (after > first) boxes.push([[first / PARTS, row / PARTS, 0], [after / PARTS, end / PARTS, 1]]);
        first = after;
      }
    }
    return boxes;
  }

  /**
   * The quadrangles and the edges to draw. `cells` has the cell of each quadrangle.
   * @param {Look} look
   */
  build({ spans, gap, stretch, hidden, shares }) {
    const { module, layers, cuts, strides } = this;
    /** @type {Record<"corners" | "normals" | "colours" | "shades" | "edges" | "cells", number[]>} */
    const parts = { corners: [], normals: [], colours: [], shades: [], edges: [], cells: [] };
    /** @type {(cell: number[], axis: number, step: number) => number} The index of a neighbour that is shown, or -1. */
    const beside = (cell, axis, step) => {
      const index = cell[0] + cell[1] * strides[1] + cell[2] * strides[2] + step * strides[axis];
      const isInside = cell[axis] + step >= spans[axis][0] && cell[axis] + step < spans[axis][1];
      return isInside && layers[index] >= 0 && !hidden.has(layers[index]) ? index : -1;
    };
    /** @type {(index: number, next: number, axis: number) => boolean} */
    const isCovered = (index, next, axis) => {
      if (next < 0 || (gap > 0 && layers[next] !== layers[index])) return false;
      return !cuts.has(next) || (axis === 2 && String(cuts.get(next)) === String(cuts.get(index)));
    };

    /** @type {(index: number, cell: number[], box: number[][], axis: number, side: number) => void} */
    const addFace = (index, cell, box, axis, side) => {
      const layer = module.layers[layers[index]];
      const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
      const round = side ? [[0, 0], [1, 0], [1, 1], [0, 1]] : [[0, 0], [0, 1], [1, 1], [1, 0]];
      const corners = round.map(([alongU, alongV]) => {
        const within = [0, 0, 0];
        [within[axis], within[u], within[v]] = [box[side][axis], box[alongU][u], box[alongV][v]];
        const corner = module.lines.map((lines, each) => lines[cell[each]] + within[each] * (lines[cell[each] + 1] - lines[cell[each]]));
        corner[2] = stretch * corner[2] + gap * layer.level;
        parts.corners.push(...corner);
        parts.normals.push(...[0, 1, 2].map((each) => (each === axis ? 2 * side - 1 : 0)));
        parts.colours.push(...layer.colour.map((channel) => (channel / 255) ** 2.2));
        const nearest = cell.map((first, each) => first + Math.round(within[each]));
        parts.shades.push(shares ? this.shareAt(nearest, layers[index], shares) : 0, 0.5);
        return corner;
      });
      parts.cells.push(index);
      // An edge is drawn where the layer's face ends.
      round.forEach(([alongU, alongV], first) => {
        const [nextU] = round[(first + 1) % 4];
        const next = alongU === nextU ? beside(cell, u, 2 * alongU - 1) : beside(cell, v, 2 * alongV - 1);
        const goesOn = next >= 0 && layers[next] === layers[index] && !isCovered(next, beside(this.cellAt(next), axis, 2 * side - 1), axis);
        if (!goesOn && !cuts.has(index) && !cuts.has(next) && !cuts.has(beside(cell, axis, 2 * side - 1))) {
          parts.edges.push(...corners[first], ...corners[(first + 1) % 4]);
        }
      });
    };

    layers.forEach((layer, index) => {
      const cell = layer < 0 || hidden.has(layer) ? undefined : this.cellAt(index);
      if (!cell || cell.some((place, axis) => place < spans[axis][0] || place >= spans[axis][1])) return;
      for (let face = 0; face < 6; face++) {
        const [axis, side] = [face >> 1, face & 1];
        const isOpen = !isCovered(index, beside(cell, axis, 2 * side - 1), axis);
        for (const box of isOpen || (axis < 2 && cuts.has(index)) ? this.boxesOf(index) : []) {
          if (isOpen || box[side][axis] !== side) addFace(index, cell, box, axis, side);
        }
      }
    });
    return parts;
  }
}
