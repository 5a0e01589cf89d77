// The rounding of docs/spec/draw.md. Both draws use it: the plain draw's cells, taken row by row,
// are arcs from rows to columns, and its odd cells are then the arcs "along".

class Network {
  /** `unit` is the flow that stands for certainty. */
  constructor(unit) {
    this.unit = unit;
    this.arcs = [];
  }

  /** A node is its arcs that may still be open. While rounding, the lowest comes last. */
  node() {
    return { arcs: [], visit: -1 };
  }

  arc(tail, head, flow) {
    const arc = { tail, head, flow, open: flow % this.unit !== 0n };
    if (arc.open) this.arcs.push(arc);
    return arc;
  }

  round(below, progress) {
    for (const arc of [...this.arcs].reverse()) {
      arc.tail.arcs.push(arc);
      arc.head.arcs.push(arc);
    }
    this.arcs.forEach((lowest, k) => {
      progress("draw", k / this.arcs.length);
      while (lowest.open) this.push(cycleFrom(lowest.tail), below);
    });
  }

  push(cycle, below) {
    let [up, down] = [this.unit, this.unit];
    const along = (step) => step.forwards === cycle[0].forwards;
    for (const step of cycle) {
      const f = step.arc.flow % this.unit;
      up = smaller(up, along(step) ? this.unit - f : f);
      down = smaller(down, along(step) ? f : this.unit - f);
    }
    const change = below(up + down) < down ? up : -down;
    for (const step of cycle) {
      step.arc.flow += along(step) ? change : -change;
      step.arc.open = step.arc.flow % this.unit !== 0n;
    }
  }
}

/** The lowest open arc other than `came`. Closed ones are dropped on the way. */
function lowestOpen(arcs, came) {
  while (!arcs.at(-1).open) arcs.pop();
  if (arcs.at(-1) !== came) return arcs.at(-1);
  arcs.pop();
  const next = lowestOpen(arcs, null);
  arcs.push(came);
  return next;
}

function cycleFrom(start) {
  const walk = [];
  let node = start;
  while (node.visit < 0) {
    const arc = lowestOpen(node.arcs, walk.at(-1)?.arc);
    const forwards = arc.tail === node;
    node.visit = walk.length;
    walk.push({ node, arc, forwards });
    node = forwards ? arc.head : arc.tail;
  }
  const cycle = walk.slice(node.visit);
  for (const step of walk) step.node.visit = -1;
  return cycle;
}
