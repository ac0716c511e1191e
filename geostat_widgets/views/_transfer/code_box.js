export default {
  initialize: keepListening,
  render({ model, el }) {
    el.innerHTML = `<div><b></b><button type="button" class="jupyter-button"
      title="Copy this to the clipboard.">Copy</button></div><pre tabindex="0"></pre>`;
    const [title, button, code] = el.querySelectorAll("b, button, pre");
    const paint = () => {
      title.textContent = model.get("title");
      code.textContent = model.get("value");
      button.textContent = "Copy";
    };
    button.onclick = async () => {
      try {
        await navigator.clipboard.writeText(model.get("value"));
        button.textContent = "Copied";
      } catch {
        // A page served without HTTPS has no clipboard object.
        getSelection().selectAllChildren(code);
        button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
      }
    };
    model.on("change:value", paint);
    paint();
  },
};
