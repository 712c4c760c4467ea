// xterm.js writes <style> elements and `style` attributes, which our content security policies
// forbid. Styles that a script sets through the CSS object model are allowed, so this turns the
// former into the latter.

/** Stands in for a <style> element, whose text goes into a sheet that the document adopts. */
function adoptedSheet(): HTMLElement {
  const sheet = new CSSStyleSheet();
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
  const forget = () => {
    document.adoptedStyleSheets = document.adoptedStyleSheets.filter((each) => each !== sheet);
  };
  return Object.defineProperties(document.createElement("template"), {
    textContent: { set: (rules: string) => sheet.replaceSync(rules) },
    remove: { value: forget },
  });
}

/** Whenever it draws, xterm.js gives a span this attribute for a colour outside its palette. */
HTMLSpanElement.prototype.setAttribute = function (name, value) {
  if (name === "style") this.style.cssText = value;
  else Element.prototype.setAttribute.call(this, name, value);
};

/** A terminal makes all its <style> elements while `open` runs. */
export function withAdoptedStyles(open: () => void): void {
  const createPlain = document.createElement.bind(document);
  const createElement = (tag: string) => (tag === "style" ? adoptedSheet() : createPlain(tag));
  Object.assign(document, { createElement });
  try {
    open();
  } finally {
    Reflect.deleteProperty(document, "createElement");
  }
}
