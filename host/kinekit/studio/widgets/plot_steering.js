// The wheel, the pointer and the keys of a recording's plot.

const LEAST_DRAG_PX = 5;

export function steerByPointer(plot, chart) {
  const timeAt = (event) => chart.posToVal(event.clientX - chart.over.getBoundingClientRect().left, "x");
  let first = null;
  const isDrag = (event) => Math.abs(event.clientX - first.x) >= LEAST_DRAG_PX;
  const stretch = (event) => [first.timeS, timeAt(event)].sort((a, b) => a - b);

  chart.over.addEventListener("wheel", (event) => {
    event.preventDefault();
    if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) plot.pan((event.deltaX || event.deltaY) / 800);
    else plot.zoom(Math.exp(event.deltaY / 400), timeAt(event));
  });
  chart.over.addEventListener("pointerdown", (event) => {
    first = { x: event.clientX, timeS: timeAt(event) };
    chart.over.setPointerCapture(event.pointerId);
  });
  chart.over.addEventListener("pointermove", (event) => first && isDrag(event) && plot.outlineDrag(stretch(event)));
  chart.over.addEventListener("pointerup", (event) => {
    if (first) plot.$emit(...(isDrag(event) ? ["select", stretch(event)] : ["pick", first.timeS]));
    first = null;
  });
  chart.over.addEventListener("pointercancel", () => plot.outlineDrag((first = null)));
}

export function steerByKey(plot, event) {
  const zoomIn = () => plot.zoom(0.5);
  const action = {
    "+": zoomIn,
    "=": zoomIn,
    "-": () => plot.zoom(2),
    0: () => plot.zoom(Infinity),
    ArrowLeft: () => plot.pan(-0.2),
    ArrowRight: () => plot.pan(0.2),
  }[event.key];
  if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
    event.preventDefault();
    action();
  }
}
