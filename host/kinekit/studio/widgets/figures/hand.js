// A right hand: x to its right, y to the fingertips, z out of its back. A left one is its mirror image.

import { THREE } from "nicegui-scene";
import { blob, limb, paint, solid } from "solids";

const FINGERS = {
  thumb: { base: [-43, 44, -13], lengths: [31, 24], radius: 11 },
  index: { base: [-28, 88, 0], lengths: [42, 25, 17], radius: 9.6 },
  middle: { base: [-9, 92, 1], lengths: [46, 28, 18], radius: 9.6 },
  ring: { base: [10, 88, 0], lengths: [43, 26, 17], radius: 9.2 },
  little: { base: [27, 79, -2], lengths: [34, 20, 15], radius: 8.2 },
};
const SPREAD_RAD = { index: 0.07, middle: 0, ring: -0.06, little: -0.16 };
const TAPER = 0.9; // of each bone
const [SKIN, DOUBTFUL, UNTRACKED, NAIL] = ["#d9a07c", "#e3c04a", "#8d939c", "#f7dfd6"];

function between(from, to, nearRadius, farRadius, material) {
  const along = new THREE.Vector3(...to).sub(new THREE.Vector3(...from));
  const mesh = limb(along.length(), nearRadius, farRadius, material);
  mesh.position.set(...from);
  mesh.quaternion.setFromUnitVectors(new THREE.Vector3(0, 1, 0), along.normalize());
  return mesh;
}

function makePalm(skin) {
  const outline = [[-20, 6], [-27, 50], [-27, 85], [-9, 89], [10, 85], [26, 76], [28, 40], [20, 6]];
  const shape = new THREE.Shape(outline.map((point) => new THREE.Vector2(...point)));
  const bevel = { bevelThickness: 10, bevelSize: 10, bevelSegments: 6 };
  const wrist = limb(32, 25, 27, skin);
  wrist.scale.z = 0.68;
  wrist.position.set(0, -24, -2);
  return [
    solid(new THREE.ExtrudeGeometry(shape, { depth: 3, ...bevel }), skin, [0, 0, -3]),
    wrist,
    between([-13, 10, -7], FINGERS.thumb.base, 17, 12, skin), // the ball of the thumb
    blob([14, 34, 12], skin, [21, 36, -8]),
  ];
}

// A chain of joints, each of which bends about its own x.
function makeFinger(name, { base, lengths, radius }) {
  const root = new THREE.Group();
  const skin = paint(SKIN);
  root.position.set(...base);
  if (name === "thumb") root.rotation.set(-0.25, -1.15, 0.55, "ZXY");
  else root.rotation.z = SPREAD_RAD[name];
  let parent = root;
  const joints = lengths.map((length, link) => {
    const joint = new THREE.Group().add(limb(length, radius * TAPER ** link, radius * TAPER ** (link + 1), skin));
    joint.position.y = lengths[link - 1] ?? 0;
    parent.add(joint);
    return (parent = joint);
  });
  const tip = radius * TAPER ** lengths.length;
  parent.add(blob([0.72 * tip, tip, 0.4 * tip], paint(NAIL), [0, lengths.at(-1) - 1, 0.72 * tip]));
  return { root, joints, skin };
}

export function makeHand() {
  const fingers = Object.entries(FINGERS).map(([name, shape]) => ({ name, ...makeFinger(name, shape) }));
  const hand = new THREE.Group().add(...makePalm(paint(SKIN)), ...fingers.map((finger) => finger.root));
  hand.position.y = -70;
  const root = new THREE.Group().add(hand);
  const view = { azimuth: 2.5, elevation: 0.45, distance: 410 }; // from the thumb's side, where a curl shows

  function show(orientation, pose) {
    const mirror = pose.side === "left" ? -1 : 1;
    if (hand.scale.x !== mirror) view.azimuth = Math.PI - view.azimuth;
    hand.scale.x = mirror;
    root.quaternion.copy(orientation);
    for (const { name, joints, skin, root: base } of fingers) {
      const [mcp = 0, pip = 0, dip = 0, confidence = 0] = pose.fingers?.[name] ?? [];
      joints.forEach((joint, link) => (joint.rotation.x = -THREE.MathUtils.degToRad([mcp, pip, dip][link])));
      if (name !== "thumb") base.rotation.z = SPREAD_RAD[name] * Math.cos(joints[0].rotation.x); // they close up
      skin.color.set(confidence === 0 ? UNTRACKED : confidence < 0.3 ? DOUBTFUL : SKIN);
    }
  }
  return { root, view, show };
}
