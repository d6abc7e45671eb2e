// A head that turns on its shoulders: x ahead, y to its left, z up. The page shows it as a mirror would.

import { THREE } from "nicegui-scene";
import { blob, paint, solid } from "solids";

const NECK_TOP_MM = 55; // below the head's middle

export function makeHead() {
  const [skin, hair, white, dark] = ["#d9a07c", "#4a382e", "#fafafa", "#2a211c"].map(paint);
  const face = new THREE.Group().add(
    blob([86, 72, 92], skin, [0, 0, 8]),
    blob([60, 56, 62], skin, [20, 0, -36]),
    blob([88, 77, 78], hair, [-10, 0, 30]),
    blob([18, 11, 19], skin, [83, 0, -12]),
    blob([6, 20, 4.5], paint("#a8574f"), [75, 0, -50]),
  );
  for (const side of [-1, 1]) {
    face.add(
      blob([12, 7, 21], skin, [-2, 72 * side, -6]),
      blob([7, 13, 8], white, [74, 28 * side, 12]),
      blob([4, 6, 6], dark, [79, 28.5 * side, 12]),
      blob([5, 16, 3], hair, [75, 28 * side, 29]),
    );
  }
  face.position.z = NECK_TOP_MM;
  const head = new THREE.Group().add(face);
  const neck = solid(new THREE.CylinderGeometry(38, 44, 90, 20).rotateX(Math.PI / 2), skin, [-8, 0, -35]);
  const root = new THREE.Group().add(head, neck, blob([72, 175, 70], paint("#4f79b8"), [-10, 0, -125]));
  root.position.z = -20;
  const view = { azimuth: 0.12, elevation: 0.08, distance: 680 };
  return { root, view, show: (orientation) => head.quaternion.copy(orientation) };
}
