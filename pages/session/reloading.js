// The secret lives in this tab's sessionStorage: never in an address, a cookie or another tab.
const NAME = "surrogate-lab.tab";

export default function ({ data, setStateValue }) {
  try {
    const earlier = sessionStorage.getItem(NAME);
    // An address that was typed or followed starts afresh. A lost connection does not.
    const arrival = performance.getEntriesByType("navigation")[0]?.type;
    const returning = arrival !== "navigate" || window.surrogateLabHadSecret;
    if (earlier && earlier !== data.secret && returning && !data.settled) {
      if (window.surrogateLabAskedAs !== data.secret) setStateValue("earlier", earlier);
      window.surrogateLabAskedAs = data.secret;
    } else {
      sessionStorage.setItem(NAME, data.secret);
      window.surrogateLabHadSecret = true;
    }
  } catch {
    // Where storage is forbidden, a reload starts afresh.
  }
}
