// Evaluated in a page beside the playground's files. It gives a function that hands requests to a worker of the playground,
// and answers with each reply and the seconds that it took.
async ([script, address]) => {
  const worker = new Worker(script, { type: "module" });
  const exchange = (message) =>
    new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.postMessage(message);
    });
  worker.postMessage(await exchange({ address }));
  return async (requests) => {
    const replies = [];
    for (const request of requests) {
      const start = performance.now();
      const { reply, failure } = await exchange({ request });
      replies.push([reply ?? JSON.stringify({ failure }), (performance.now() - start) / 1000]);
    }
    return replies;
  };
};
