// Draws the vehicle about its own centre, in VVLH, at the time that the player shows.
(() => {
  const { t, q, pulses, period, size, radius, port, nozzles, targetPort } = JSON.parse(
    document.getElementById("vehicle-data").textContent,
  );
  const GAP = [null, null, null];
  const along = (from, way, length) => from.map((value, axis) => value + length * way[axis]);
  const cross = (a, b) => [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
  const unit = (a) => a.map((value) => value / (Math.hypot(...a) || 1));

  function attitudeAt(time) {
    const after = Math.max(t.findIndex((each) => each >= time), 1);
    const share = (time - t[after - 1]) / (t[after] - t[after - 1]) || 0;
    const [from, to] = [q[after - 1], q[after]];
    const sign = Math.sign(from.reduce((sum, value, at) => sum + value * to[at], 0));
    return unit(from.map((value, at) => value + share * (sign * to[at] - value)));
  }

  function turned([w, ...axis], vector) {
    const twice = cross(axis, vector).map((value) => 2 * value);
    return along(along(vector, twice, w), cross(axis, twice), 1);
  }

  // Each thruster's highest duty since the last picture, or in a pulse period.
  function duties(time, span) {
    const found = nozzles.map(() => 0);
    for (const [start, end, thruster, duty] of pulses) {
      if (start <= time && end > time - Math.max(span, period)) found[thruster] = Math.max(found[thruster], duty);
    }
    return found;
  }

  function faces() {
    const round = [[1, 1], [1, -1], [-1, -1], [-1, 1], [1, 1]];
    const corner = (axis, side, [a, b]) => size.map((length, at) => 0.5 * length * [side, a, b][(at - axis + 3) % 3]);
    return [0, 1, 2].flatMap((axis) => [-1, 1].map((side) => round.map((each) => corner(axis, side, each))));
  }

  // These two are drawn in the plane of the page, whose normal is `depth`.
  function collar(place, outward, length, depth) {
    const side = unit(cross(outward, depth));
    return [along(place, outward, -length), place, along(place, side, 0.15 * radius), along(place, side, -0.15 * radius)];
  }

  function plume(place, force, duty, depth) {
    const length = radius * (0.2 + 0.6 * Math.sqrt(duty));
    const [end, side] = [along(place, force, -length), unit(cross(force, depth))];
    return [place, along(end, side, 0.15 * length), along(end, side, -0.15 * length), place];
  }

  function draw(plot, { time, span, position }) {
    const attitude = attitudeAt(time);
    const inVvlh = (vector) => turned(attitude, vector);
    const { down } = plot.layout.meta;
    const depth = down === 2 ? [0, 1, 0] : [0, 0, 1];
    const toTarget = position.map((value) => -value);
    const range = Math.hypot(...position);
    const isNear = targetPort !== null && range < 10 * radius + Math.hypot(...targetPort[0]);
    const firing = duties(time, span).flatMap((duty, at) => (duty ? [plume(...nozzles[at].map(inVvlh), duty, depth)] : []));
    const shapes = {
      "toward the target": [[[0, 0, 0], along([0, 0, 0], unit(toTarget), Math.min(range, 10 * radius))]],
      body: faces().map((face) => face.map(inVvlh)),
      port: [collar(inVvlh(port), inVvlh([1, 0, 0]), Math.max(port[0] - size[0] / 2, 0), depth)],
      "target's port": isNear ? [collar(along(toTarget, targetPort[0], 1), unit(targetPort[1]), radius, depth)] : [],
      firing,
      thrusters: [nozzles.map(([place]) => inVvlh(place))],
    };
    const points = plot.data.map((trace) => [...shapes[trace.name].flatMap((shape) => [...shape, GAP]), GAP]);
    const onAxis = (axis) => points.map((each) => each.map((point) => point[axis]));
    Plotly.restyle(plot, { x: onAxis(0), y: onAxis(down) });
  }

  for (const plot of document.querySelectorAll(".plotly-graph-div")) {
    if (plot.layout?.meta?.down) plot.addEventListener("played", ({ detail }) => draw(plot, detail));
  }
})();
