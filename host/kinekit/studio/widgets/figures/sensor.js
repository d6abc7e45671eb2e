// A sensor's board, with its axes in the colours that the plots give them.

import { THREE } from "nicegui-scene";
import { paint, solid } from "solids";

const AXES = [["#e0562b", [1, 0, 0]], ["#12a06e", [0, 1, 0]], ["#3584f4", [0, 0, 1]]];

function makeArrow([colour, direction]) {
  const arrow = new THREE.Group().add(
    solid(new THREE.CylinderGeometry(2.5, 2.5, 90, 10), paint(colour), [0, 45, 0]),
    solid(new THREE.ConeGeometry(7, 20, 14), paint(colour), [0, 100, 0]),
  );
  arrow.quaternion.setFromUnitVectors(new THREE.Vector3(0, 1, 0), new THREE.Vector3(...direction));
  arrow.position.z = 6;
  return arrow;
}

export function makeSensor() {
  const gold = paint("#d8b04c");
  const pins = [0, 1, 2, 3, 4, 5, 6, 7].map((n) => solid(new THREE.BoxGeometry(7, 7, 8), gold, [14 * n - 49, -33, 0]));
  const root = new THREE.Group().add(
    solid(new THREE.BoxGeometry(124, 84, 6), paint("#55617a")),
    solid(new THREE.BoxGeometry(26, 26, 6), paint("#1c1f26"), [0, 0, 5]),
    ...pins,
    ...AXES.map(makeArrow),
  );
  const view = { azimuth: -0.9, elevation: 0.55, distance: 480 };
  return { root, view, show: (orientation) => root.quaternion.copy(orientation) };
}
