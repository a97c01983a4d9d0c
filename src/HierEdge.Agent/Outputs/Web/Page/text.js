// Everything reaches the page through these, as text nodes. The content security policy forbids writing markup.

export const byId = id => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

// Leaves equal content alone, so that a refresh keeps the reader's selection and focus.
export function fill(id, ...children) {
  const [target, fresh] = [byId(id), byId(id).cloneNode(false)];
  fresh.append(...children);
  if (!fresh.isEqualNode(target)) target.replaceChildren(...fresh.childNodes);
}

export function number(value, decimals = Math.abs(value) >= 1000 ? 0 : Math.abs(value) >= 10 ? 1 : 2) {
  return value == null ? "–" : value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export const count = (how, what) => `${number(how, 0)} ${what}${how === 1 ? "" : "s"}`;

// Times on the site's clock, wherever the reader is.
export class SiteTime {
  constructor(zone) {
    try {
      this.zone = new Intl.DateTimeFormat("en-GB", { timeZone: zone }).resolvedOptions().timeZone;
    } catch {
      this.zone = "UTC";
    }
    const format = options => {
      const formatter = new Intl.DateTimeFormat("en-GB", { timeZone: this.zone, hourCycle: "h23", ...options });
      return instant => formatter.format(new Date(instant));
    };
    this.clock = format({ hour: "2-digit", minute: "2-digit" });
    this.weekday = format({ weekday: "short" });
    this.date = format({ day: "numeric", month: "short" });
  }

  full(instant) {
    return `${this.weekday(instant)} ${this.date(instant)} ${this.clock(instant)}`;
  }
}
