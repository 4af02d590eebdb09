const retryMs = 500;
const silenceMs = 2000;

/**
 * Follows the server's updates for ever, through its restarts.
 * @param {(update: Update) => void} onUpdate
 * @param {() => void} onLoss
 */
export function follow(onUpdate, onLoss) {
  const events = new EventSource("events");
  let watchdog = setTimeout(lose, silenceMs);
  let latest = "";
  function deliver() {
    const text = latest;
    latest = "";
    if (text) onUpdate(JSON.parse(text));
  }
  function lose() {
    deliver();
    clearTimeout(watchdog);
    events.close();
    onLoss();
    setTimeout(follow, retryMs, onUpdate, onLoss);
  }
  events.onerror = lose;
  events.onmessage = ({ data }) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, silenceMs);
    // A slow browser skips a frame for a newer one, and so never lags.
    if (!data.includes('"frame":') && latest.includes('"frame":')) deliver();
    if (!latest) setTimeout(deliver);
    latest = data;
  };
}
