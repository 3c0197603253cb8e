/** Where a replay that succeeded should open: on the branch that did the work. */

/**
 * How many seconds each node spent in the runs that came to something, and in all.
 * @param {import("./run.js").Run} run
 */
function timeSpent({ starts, ends, transitions, duration }) {
  return starts.map((own, node) => {
    const spent = { fruitful: 0, all: 0 };
    own.forEach((start, which) => {
      const end = transitions[ends[node][which]];
      const length = (end?.time ?? duration) - transitions[start].time;
      spent.all += length;
      if (end?.state !== "failure" && end?.state !== "no") spent.fruitful += length;
    });
    return spent;
  });
}

/** From the root down, the child that worked longest without failing. @param {import("./run.js").Run} run */
export function busiestLeaf(run) {
  const spent = timeSpent(run);
  const rank = (/** @type {number} */ a, /** @type {number} */ b) =>
    spent[b].fruitful - spent[a].fruitful ||
    Number(cameToNothing(run, a)) - Number(cameToNothing(run, b)) ||
    spent[b].all - spent[a].all;
  for (let node = 0; ; ) {
    const [child] = run.children[node].filter((each) => run.starts[each].length).sort(rank);
    if (child === undefined) return node;
    node = child;
  }
}

/** Whether a node never ran, or in a mission that succeeded, only failed. @param {import("./run.js").Run} run @param {number} node */
export function cameToNothing({ starts, ends, transitions, ending }, node) {
  const ended = (/** @type {string[]} */ states) => ends[node].every((end) => states.includes(transitions[end].state));
  if (starts[node].length > ends[node].length) return false;
  return ended(ending?.status === "success" ? ["skipped", "failure"] : ["skipped"]);
}
