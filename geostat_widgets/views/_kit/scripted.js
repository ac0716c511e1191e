// anywidget gives a script two seconds to load. On a slow computer it takes longer, and the widget
// then ignores the kernel for good. This finds out, listens again, and asks for what it missed.
function keepListening({ model }) {
  const listenAgain = (widget) => {
    const ordinary = Object.getPrototypeOf(Object.getPrototypeOf(widget));
    widget.comm?.on_msg(ordinary._handle_comm_msg.bind(widget));
    widget.comm?.send({ method: "request_state" }, {});
  };
  const probe = (widget) =>
    widget._handle_comm_msg({ content: { data: {} } }).catch(() => listenAgain(widget));
  Promise.resolve(model.widget_manager?.get_model(model.get("_own_id")))
    .then(probe)
    .catch(() => {});
}

