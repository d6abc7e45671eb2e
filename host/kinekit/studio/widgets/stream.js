// Follows one of the studio's streams, through lost connections. Returns a function that stops.
export function follow(path, onMessage) {
  let socket, retry;
  (function open() {
    socket = new WebSocket(`ws://${location.host}${path}`);
    socket.onmessage = ({ data }) => onMessage(JSON.parse(data));
    socket.onclose = () => (retry = setTimeout(open, 2000));
  })();
  return () => {
    clearTimeout(retry);
    socket.onclose = socket.onmessage = null;
    if (socket.readyState === WebSocket.CONNECTING) socket.onopen = () => socket.close();
    else socket.close();
  };
}
