// What the figures are built from. Lengths are in mm.

import { THREE } from "nicegui-scene";

export const paint = (color) => new THREE.MeshLambertMaterial({ color });

export function solid(geometry, material, position = [0, 0, 0]) {
  const mesh = new THREE.Mesh(geometry, material);
  mesh.position.set(...position);
  return mesh;
}

export function blob(radii, material, position) {
  const steps = Math.max(...radii) > 40 ? 32 : 14;
  return solid(new THREE.SphereGeometry(1, steps, (steps * 3) / 4).scale(...radii), material, position);
}

// With round ends, from the origin along y.
export function limb(length, nearRadius, farRadius, material) {
  const arc = (radius, y, first) =>
    [0, 1, 2, 3, 4].map((step) => {
      const angle = ((first + step) * Math.PI) / 8;
      return new THREE.Vector2(radius * Math.cos(angle), y + radius * Math.sin(angle));
    });
  return solid(new THREE.LatheGeometry([...arc(nearRadius, 0, -4), ...arc(farRadius, length, 0)], 14), material);
}
