// What happened at one event, and why.

const MOST_ROWS = 12;

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

const stateText = (run, state) => number(run.u[state], run.span[1] - run.span[0]);

function waveRows(run, side, fronts) {
  const waves = run.waves(fronts);
  const rows = waves.slice(0, MOST_ROWS).map((wave) => {
    const [first, last] = [wave[0], wave.at(-1)];
    const name = DATA.kinds[run.kind[first]] + (wave.length > 1 ? ` of ${wave.length} fronts` : "");
    const speeds = new Set([first, last].map((k) => number(run.speed[k], run.fastest)));
    const cells = [side, name, stateText(run, run.left[first]), stateText(run, run.right[last])];
    return [...cells, [...speeds].join(" to ")];
  });
  if (waves.length > MOST_ROWS) rows.push([side, `${waves.length - MOST_ROWS} more`, "", "", ""]);
  return rows.map((cells) => element("tr", ...cells.map((cell) => element("td", cell))));
}

function siteReason(run, k) {
  const [flow, binds] = [number(run.f[run.left[k]]), run.left[k] !== run.right[k]];
  const level = number(run.levels[run.phase[k]]);
  return {
    constraint: binds
      ? `The constraint lets only ${level} through, so the states beside it are roots of f = ${level}.`
      : `The flow ${flow} is within the level ${level}, so the constraint does nothing.`,
    vehicle: binds
      ? "Too much would overtake the vehicle, so a jump travels with it."
      : "The vehicle holds nothing back here.",
    interface: `The coupling picks the states beside the interface, each with the flux ${flow}.`,
    boundary: "The boundary sets the state or the flux outside. Only waves that enter are kept.",
  }[DATA.kinds[run.kind[k]]];
}

function reason(run, outgoing) {
  if (!outgoing.length) return "The states on the two sides are equal, so no wave leaves.";
  const site = outgoing.find((k) => run.kind[k] >= KIND.constraint);
  if (site !== undefined) return siteReason(run, site);
  const [left, right] = [run.left[outgoing[0]], run.right[outgoing.at(-1)]];
  const jump = `from ${stateText(run, left)} to ${stateText(run, right)}`;
  if (outgoing.some((k) => run.kind[k] === KIND.nonclassical)) {
    return `For the jump ${jump}, the model's own rule picks a chord that cuts the flux.`;
  }
  const [way, envelope] = run.u[left] < run.u[right] ? ["rises", "lower convex"] : ["falls", "upper concave"];
  return `The state ${way} ${jump}, so the waves follow the ${envelope} envelope of f between the two.`;
}

function functionalText(run, event) {
  if (event < run.seeds) return `It adds ${number(run.change[event])} to the Glimm functional.`;
  const [before, after] = [event - 1, event].map((e) => run.functionalAfter(e));
  const scale = run.functionalAfter(0);
  const claim = run.change[event] > 0 && !run.monotone ? " No theorem forbids a rise in this model." : "";
  return `The Glimm functional changes by ${number(run.change[event])}, ` +
    `from ${number(before, scale)} to ${number(after, scale)}.${claim}`;
}

function showDetails({ run, event }) {
  if (event === null) {
    const hint = "Click where waves meet, or press “Next event”, to see why those waves come out.";
    byId("details").replaceChildren(element("h2", "Interactions"), element("p", hint));
    return;
  }
  const name = event < run.seeds ? "Initial jump" : `Interaction ${event - run.seeds + 1}`;
  const x = number(wrapped(run.event_x[event]), RIGHT_END - LEFT_END);
  const headings = ["", "wave", "left state", "right state", "speed"];
  const outgoing = run.outgoing(event);
  byId("details").replaceChildren(
    element("h2", `${name}, at x = ${x} and t = ${number(run.event_t[event])}`),
    element(
      "table",
      element("tr", ...headings.map((heading) => element("th", heading))),
      ...waveRows(run, "in", run.incoming(event)),
      ...waveRows(run, "out", outgoing),
    ),
    element("p", reason(run, outgoing)),
    element("p", functionalText(run, event)),
  );
}
