// Charts that share a time axis, with labelled bands behind them. They follow a stream, or show a recording.

import { toRaw } from "vue";
import { uPlot } from "nicegui-uplot";
import { steerByKey, steerByPointer } from "plot_steering";
import { follow } from "stream";

const LINES = ["#e0562b", "#12a06e", "#3584f4", "#b066d8", "#b89500"];
const NARROWEST_S = 0.05;
const LEAST_RANGES = { "Acceleration, g": 0.5, "Rotation, °/s": 50, "Knuckle (MCP), °": 90, "Middle joint (PIP), °": 90 };

// Each new label gets the hue that is farthest from those before it, and keeps it from tab to tab.
const hues = new Map();
function hueOf(band) {
  const label = band.replace("⚠ ", "");
  if (!hues.has(label)) hues.set(label, 210 + 137.5 * hues.size);
  return hues.get(label);
}

export default {
  template: `
    <div @keydown="onKey">
      <link rel="stylesheet" :href="resourcePath + '/uPlot.min.css'" />
      <div v-for="chart in options.charts" ref="hosts" class="chart"><div class="hint">{{ chart.title }}</div></div>
    </div>`,
  props: { options: Object, data: Array, keepZoom: Boolean, resourcePath: String, bands: Array, chosen: Array, wanted: Array },
  emits: ["view", "pick", "select"],

  mounted() {
    this.setup = toRaw(this.options);
    this.view = this.setup.viewS ?? [0, this.setup.windowS];
    this.columns = this.setup.outline ?? this.noColumns();
    this.charts = this.setup.charts.map((chart, at) => this.makeChart(chart, at));
    this.resizing = new ResizeObserver(() => this.charts.forEach((chart) => chart.setSize(this.size())));
    this.resizing.observe(this.$el);
    this.theme = new MutationObserver(this.redraw);
    this.theme.observe(document.body, { attributeFilter: ["class"] });
    if (this.setup.stream) this.stop = follow(this.setup.stream, this.append);
    else this.look(...(this.wanted ?? this.view));
  },

  unmounted() {
    this.stop?.();
    cancelAnimationFrame(this.frame);
    this.resizing.disconnect();
    this.theme.disconnect();
    this.charts.forEach((chart) => chart.destroy());
  },

  watch: {
    bands: "redraw",
    wanted(now, before) {
      if (String(now) !== String(before)) this.look(...now);
    },
    chosen() {
      this.outlineDrag(null);
    },
  },

  methods: {
    noColumns() {
      return [[], ...this.setup.charts.flatMap((chart) => chart.names.map(() => []))];
    },

    size() {
      return { width: Math.max(this.$el.clientWidth, 100), height: this.$el.clientWidth < 500 ? 130 : 160 };
    },

    makeChart({ title, names }, at) {
      const ink = () => (this.ink ??= getComputedStyle(this.$el).color);
      const axis = { stroke: ink, grid: { stroke: "#8883", width: 1 }, ticks: { show: false } };
      const least = LEAST_RANGES[title] ?? 0.1;
      const range = (_, low, high) => {
        const margin = Math.max((least - (high - low)) / 2, (high - low) / 10);
        return [low - margin, high + margin];
      };
      const series = names.map((label, n) => ({ label, stroke: LINES[n % LINES.length], points: { show: false } }));
      const chart = new uPlot(
        {
          ...this.size(),
          series: [{ label: "seconds" }, ...series],
          scales: { x: { time: false, range: () => this.view }, y: { range } },
          axes: [{ ...axis, size: 26, values: (_, ticks) => ticks.map((tick) => `${tick} s`) }, { ...axis, size: 46 }],
          legend: { live: false },
          cursor: { show: false },
          hooks: { drawClear: [(drawn) => this.drawBands(drawn, at === 0)] },
        },
        [[], ...names.map(() => [])],
        this.$refs.hosts[at],
      );
      if (!this.setup.stream) steerByPointer(this, chart);
      return chart;
    },

    drawBands({ ctx, bbox }, hasLabels) {
      const [first, last] = this.view;
      const x = (timeS) => bbox.left + (bbox.width * Math.min(Math.max(timeS - first, 0), last - first)) / (last - first);
      const isSeen = ([start, end]) => end >= first && start <= last;
      ctx.save();
      ctx.font = `600 ${12 * devicePixelRatio}px system-ui, sans-serif`;
      ctx.textAlign = "left";
      ctx.textBaseline = "bottom";
      let free = 0;
      for (const [start, end, label] of (this.liveBands ?? toRaw(this.bands) ?? []).filter(isSeen)) {
        ctx.fillStyle = `hsl(${hueOf(label)} 70% 55% / 0.2)`;
        ctx.fillRect(x(start), bbox.top, Math.max(x(end) - x(start), 1), bbox.height);
        if (hasLabels && x(start) >= free && x(end) - x(start) > 4) {
          ctx.fillStyle = this.ink;
          ctx.fillText(label, x(start), bbox.top - 2);
          free = x(start) + ctx.measureText(label).width + 8;
        }
      }
      const chosen = this.dragged ?? this.chosen;
      if (chosen && isSeen(chosen)) {
        ctx.strokeStyle = this.ink;
        ctx.lineWidth = 2 * devicePixelRatio;
        ctx.strokeRect(x(chosen[0]), bbox.top, x(chosen[1]) - x(chosen[0]), bbox.height);
      }
      ctx.restore();
    },

    // At most once a frame, and never in a hidden tab.
    draw() {
      this.frame ??= requestAnimationFrame(() => {
        this.frame = null;
        let next = 1;
        for (const chart of this.charts) {
          chart.setData([this.columns[0], ...this.columns.slice(next, (next += chart.series.length - 1))]);
        }
        this.$el.drawCount = (this.$el.drawCount ?? 0) + 1;
      });
    },

    redraw() {
      this.ink = getComputedStyle(this.$el).color;
      this.draw();
    },

    append({ isNew, rows, bands }) {
      if (isNew) this.columns = this.noColumns();
      for (const row of rows) row.forEach((value, at) => this.columns[at].push(value));
      const last = Math.max(this.columns[0].at(-1) ?? 0, this.setup.windowS);
      this.view = [last - this.setup.windowS, last];
      const stale = this.columns[0].findIndex((timeS) => timeS >= this.view[0]);
      this.columns.forEach((column) => column.splice(0, stale));
      this.liveBands = bands;
      this.draw();
    },

    // The detail takes the place of that part of the outline.
    refine(detail) {
      const times = this.setup.outline[0];
      const before = times.filter((timeS) => timeS < detail[0][0]).length;
      const after = times.filter((timeS) => timeS <= detail[0].at(-1)).length;
      this.columns = this.setup.outline.map((all, at) => [...all.slice(0, before), ...detail[at], ...all.slice(after)]);
      this.$el.refineCount = (this.$el.refineCount ?? 0) + 1;
      this.draw();
    },

    look(start, end) {
      const [first, last] = this.setup.spanS;
      const width = Math.max(Math.min(end - start, last - first), NARROWEST_S);
      start = Math.max(Math.min(start, last - width), first);
      this.view = [start, start + width];
      this.$emit("view", this.view);
      this.draw();
    },

    zoom(factor, atS = (this.view[0] + this.view[1]) / 2) {
      if (factor === Infinity) this.look(...this.setup.spanS);
      else this.look(...this.view.map((edge) => atS + (edge - atS) * factor));
    },

    pan(share) {
      this.look(...this.view.map((edge) => edge + share * (this.view[1] - this.view[0])));
    },

    showAll() {
      this.zoom(Infinity);
    },

    outlineDrag(stretch) {
      this.dragged = stretch;
      this.redraw();
    },

    onKey(event) {
      if (!this.setup.stream) steerByKey(this, event);
    },
  },
};
