// Draws a figure in the pose that the board sends. The world's z is up.

import { THREE } from "nicegui-scene";
import { makeHand } from "hand";
import { makeHead } from "head";
import { makeSensor } from "sensor";
import { follow } from "stream";

const UP = new THREE.Vector3(0, 0, 1);
const KEY_TURN_RAD = 0.2;

// Without one, smooth edges would cost most of the frame.
function hasGraphicsCard() {
  const context = document.createElement("canvas").getContext("webgl2", { failIfMajorPerformanceCaveat: true });
  const name = context?.getParameter(context.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL ?? context.RENDERER);
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return Boolean(name) && !/swiftshader|llvmpipe|software/i.test(name);
}

export default {
  template: `
    <div @keydown="onKey" @pointermove="$event.buttons && turn(-$event.movementX / 120, $event.movementY / 120)">
      <p v-if="hasFailed" class="hint">This browser cannot draw in 3D: WebGL is off.</p>
    </div>`,
  props: { kind: String },
  data: () => ({ hasFailed: false }),

  mounted() {
    try {
      this.renderer = new THREE.WebGLRenderer({ antialias: hasGraphicsCard(), alpha: true });
    } catch {
      this.hasFailed = true;
      return;
    }
    this.figure = { hand: makeHand, head: makeHead, sensor: makeSensor }[this.kind]();
    this.camera = new THREE.PerspectiveCamera(30, 1, 50, 2000);
    this.camera.up = UP;
    const lamp = new THREE.DirectionalLight("white", 2.2);
    lamp.position.set(-250, 400, 0);
    const sky = new THREE.HemisphereLight("white", "#404858", 1.3);
    sky.position.copy(UP);
    this.scene = new THREE.Scene().add(this.figure.root, this.camera.add(lamp), sky);
    this.$el.append(this.renderer.domElement);
    this.resizing = new ResizeObserver(this.resize);
    this.resizing.observe(this.$el);
    this.stop = follow("/stream/pose", (pose) => {
      this.pose = pose;
      this.draw();
    });
  },

  unmounted() {
    if (!this.renderer) return;
    this.stop();
    cancelAnimationFrame(this.frame);
    this.resizing.disconnect();
    this.scene.traverse((part) => part.geometry?.dispose());
    this.renderer.dispose();
    this.renderer.forceContextLoss(); // a browser allows only a few
  },

  methods: {
    resize() {
      this.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
      this.renderer.setSize(this.$el.clientWidth, this.$el.clientHeight, false);
      this.camera.aspect = this.$el.clientWidth / this.$el.clientHeight;
      this.camera.updateProjectionMatrix();
      this.draw();
    },

    draw() {
      this.frame ??= requestAnimationFrame(() => {
        this.frame = null;
        if (this.pose?.orientation) this.figure.show(this.orientation(), this.pose);
        const { azimuth, elevation, distance } = this.figure.view;
        const level = Math.cos(elevation);
        this.camera.position.set(level * Math.cos(azimuth), level * Math.sin(azimuth), Math.sin(elevation));
        this.camera.position.multiplyScalar(distance / Math.min(this.camera.aspect, 1));
        this.camera.lookAt(0, 0, 0);
        this.renderer.render(this.scene, this.camera);
        this.$el.drawCount = (this.$el.drawCount ?? 0) + 1;
      });
    },

    // Heading has no zero, so the first pose faces ahead. A head is upright in it too, however its sensor sits.
    orientation() {
      const [w, x, y, z] = this.pose.orientation;
      const now = new THREE.Quaternion(x, y, z, w);
      if (!this.ahead || this.epoch !== this.pose.epoch) {
        this.epoch = this.pose.epoch;
        this.ahead = new THREE.Quaternion().setFromAxisAngle(UP, -new THREE.Euler().setFromQuaternion(now, "ZYX").z);
        this.upright = this.kind === "head" ? this.ahead.clone().multiply(now).invert() : new THREE.Quaternion();
      }
      return now.premultiply(this.ahead).multiply(this.upright);
    },

    recentre() {
      this.ahead = null;
      if (this.renderer) this.draw();
    },

    turn(aroundRad, upRad) {
      if (!this.renderer) return;
      const { view } = this.figure;
      view.azimuth += aroundRad * (this.kind === "head" ? -1 : 1); // which is seen in a mirror
      view.elevation = THREE.MathUtils.clamp(view.elevation + upRad, -1.5, 1.5);
      this.draw();
    },

    onKey(event) {
      const step = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      if (!step) return;
      event.preventDefault();
      this.turn(step[0] * KEY_TURN_RAD, step[1] * KEY_TURN_RAD);
    },
  },
};
