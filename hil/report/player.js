// Moves the chaser along the pictures of its path, by the slider or in time.
(() => {
  const PLAYING_MS = 20000;
  const SLOW_FRAME_MS = 100;
  const { t, r, steps, marker } = JSON.parse(document.getElementById("player-data").textContent);
  const player = document.querySelector(".player");
  const [button, slider, readout, pace] = ["button", "input", "output", "select"].map((tag) => player.querySelector(tag));
  const plots = [...player.parentElement.querySelectorAll(".plotly-graph-div")];
  const [first, last] = [t[0], t.at(-1)];
  let frame = null;

  function positionAt(time) {
    const after = Math.max(t.findIndex((each) => each >= time), 1);
    const share = (time - t[after - 1]) / (t[after] - t[after - 1]) || 0;
    return r[after].map((to, axis) => r[after - 1][axis] + share * (to - r[after - 1][axis]));
  }

  function isInView(plot) {
    const { top, bottom } = plot.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  }

  function sliderTime() {
    return Math.min(Math.max(slider.valueAsNumber, first), last);
  }

  function describe() {
    const time = sliderTime();
    const step = steps.findLast(([start]) => start <= time) ?? steps[0];
    const range = Math.hypot(...positionAt(time));
    const parts = [`t = ${time.toFixed(1)} s`, `range ${range.toFixed(1)} m`];
    readout.textContent = [...parts, ...(step ? [step[1]] : [])].join(", ");
    slider.setAttribute("aria-valuetext", readout.textContent);
  }

  // A plot that has no marker draws itself. `span` is the time that has passed since the last picture.
  function show(shown, span = 0) {
    const detail = { time: sliderTime(), span, position: positionAt(sliderTime()) };
    const [x, y, z] = detail.position.map((value) => [[value]]);
    describe();
    for (const plot of shown) {
      const index = plot.data.findIndex((trace) => trace.name === marker);
      if (index < 0) plot.dispatchEvent(new CustomEvent("played", { detail }));
      else Plotly.restyle(plot, plot.data[index].type === "scatter3d" ? { x, y, z } : { x, y: z }, index);
    }
  }

  function stop() {
    cancelAnimationFrame(frame);
    frame = null;
    button.textContent = "Play";
    show(plots);
  }

  function play() {
    const isAtEnd = sliderTime() >= last - 1e-9 * (last - first);
    const [from, began] = [isAtEnd ? first : sliderTime(), performance.now()];
    const secondsPerMs = Number(pace?.value) / 1000 || (last - first) / PLAYING_MS;
    let [spaceDrawn, spaceDue] = [null, began];
    const advance = () => {
      const now = performance.now();
      const time = from + (now - began) * secondsPerMs;
      const span = Math.max(time - sliderTime(), 0);
      slider.value = time;
      if (time >= last) return stop();
      // Without a graphics card, a 3-D view is slow enough to hold up the flat ones.
      if (spaceDrawn !== null && now - spaceDrawn > SLOW_FRAME_MS) spaceDue = now + 2 * (now - spaceDrawn);
      spaceDrawn = now >= spaceDue ? now : null;
      show(plots.filter((plot) => isInView(plot) && (spaceDrawn !== null || !plot.layout.scene)), span);
      frame = requestAnimationFrame(advance);
    };
    button.textContent = "Pause";
    advance();
  }

  button.addEventListener("click", () => (frame === null ? play() : stop()));
  slider.addEventListener("input", stop);
  pace?.addEventListener("change", stop);
  show(plots.filter((plot) => plot.layout.meta));
})();
