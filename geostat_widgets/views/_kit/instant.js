// bqplot moves marks by transitions even where they take no time. Each reads the old shape, waits
// for the next frame and interpolates, which is a good part of a slider step.
const MOVES_OF_MARKS = new Set([
  "update_line_xy", "update_dots_xy", "update_path_style", "update_position", "draw_elements",
  "update_default_size", "update_names", "update_opacities", "color_scale_updated",
]);

/** Let the marks of our charts, and of no others, change at once. Takes any selection of d3's. */
function skipTransitions(selection) {
  const shared = Object.getPrototypeOf(selection ?? {}), usual = shared.transition;
  if (!usual || usual.skips) return;
  shared.transition = function (name) {
    const isOurs = MOVES_OF_MARKS.has(name) && this.node()?.closest(".gw-plot");
    if (!isOurs) return usual.call(this, name);
    // A transition from before this was in place would bring back older values.
    this.interrupt(name);
    return Object.assign(Object.create(this), { duration() { return this; } });
  };
  shared.transition.skips = true;
}

