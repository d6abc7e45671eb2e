// Draws a hand as shaded capsules. The hand's frame: x to the right, y to the fingertips, z out of its back; mm.

const FINGERS = {
  thumb: { base: [-42, 38, -10], lengths: [34, 28], radius: 10 },
  index: { base: [-29, 88, 0], lengths: [42, 25, 20], radius: 9 },
  middle: { base: [-9, 92, 0], lengths: [46, 28, 21], radius: 9 },
  ring: { base: [11, 88, 0], lengths: [43, 27, 20], radius: 8.5 },
  little: { base: [29, 80, 0], lengths: [34, 20, 18], radius: 7.5 },
};
const PALM = [214, 22, 62];
const TRACKED = [200, 75, 60];
const DOUBTFUL = [38, 85, 58];
const UNTRACKED = [214, 8, 34];
const CAMERA_MM = 650;

const add = (a, b, scale = 1) => a.map((value, axis) => value + scale * b[axis]);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

function rotate([w, ...axis], point) {
  const once = cross(axis, point);
  return add(add(point, once, 2 * w), cross(axis, once), 2);
}

function* capsules(pose) {
  for (const [name, { base, lengths, radius }] of Object.entries(FINGERS)) {
    yield { from: [base[0] * 0.55, 5, 0], to: base, radius: 13, colour: PALM };
    const joints = pose.fingers[name];
    const colour = !joints?.confidence ? UNTRACKED : joints.confidence < 0.5 ? DOUBTFUL : TRACKED;
    const [along, inward] = name === "thumb" ? [[-0.6, 0.8, 0], [0.62, 0.46, -0.64]] : [[0, 1, 0], [0, 0, -1]];
    let from = base;
    let flexion = 0;
    for (const [link, length] of lengths.entries()) {
      flexion += ((joints?.[["mcp", "pip", "dip"][link]] ?? 0) * Math.PI) / 180;
      const to = add(add(from, along, length * Math.cos(flexion)), inward, length * Math.sin(flexion));
      yield { from, to, radius: radius - 0.7 * link, colour };
      from = to;
    }
  }
}

// `view` is the camera's azimuth and elevation, in radians.
export function drawHand(canvas, pose, view) {
  const width = (canvas.width = canvas.clientWidth * devicePixelRatio);
  const height = (canvas.height = canvas.clientHeight * devicePixelRatio);
  const context = canvas.getContext("2d");
  const mirror = pose.side === "left" ? -1 : 1;

  function project([x, y, z]) {
    const right = x * Math.cos(view.azimuth) + y * Math.sin(view.azimuth);
    const away = y * Math.cos(view.azimuth) - x * Math.sin(view.azimuth);
    const up = z * Math.cos(view.elevation) + away * Math.sin(view.elevation);
    const depth = away * Math.cos(view.elevation) - z * Math.sin(view.elevation);
    const scale = (2.3 * Math.min(width, height)) / (CAMERA_MM + depth);
    return { x: width / 2 + right * scale, y: height / 2 - up * scale, depth, scale };
  }
  const place = ([x, y, z]) => project(rotate(pose.orientation, [mirror * x, y - 75, z]));

  function line(from, to, thickness, style) {
    context.beginPath();
    context.moveTo(from.x, from.y);
    context.lineTo(to.x, to.y);
    context.lineWidth = thickness;
    context.strokeStyle = style;
    context.stroke();
  }

  context.lineCap = "round";
  for (let at = -120; at <= 120; at += 40) {
    line(project([at, -120, -90]), project([at, 120, -90]), 1, "#2b3442");
    line(project([-120, at, -90]), project([120, at, -90]), 1, "#2b3442");
  }
  const parts = [...capsules(pose)].map((part) => ({ ...part, from: place(part.from), to: place(part.to) }));
  parts.sort((a, b) => b.from.depth + b.to.depth - a.from.depth - a.to.depth);
  for (const { from, to, radius, colour: [hue, saturation, lightness] } of parts) {
    for (let layer = 0; layer < 6; layer++) {
      const thickness = radius * (from.scale + to.scale) * (1 - layer / 7);
      line(from, to, thickness, `hsl(${hue} ${saturation}% ${lightness * (0.55 + 0.5 * Math.sqrt(layer / 5))}%)`);
    }
  }
}
