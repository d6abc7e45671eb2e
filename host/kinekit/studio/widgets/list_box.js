export default {
  template: `
    <select class="list" @change="$emit('choose', $event.target.selectedIndex)">
      <option v-for="(line, at) in lines" :key="at" :selected="at === chosen" :title="line">{{ line }}</option>
    </select>`,
  props: { lines: Array, chosen: Number },
  emits: ["choose"],
};
