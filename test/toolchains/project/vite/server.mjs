// A dev server that loads its app on each request, by either of Vite's two ways.
import { createServer as createHttpServer } from "node:http";
import { createServer } from "vite";

const [loader] = process.argv.slice(2);
const vite = await createServer({ server: { middlewareMode: true, ws: false }, appType: "custom" });
const load = (file) => (loader === "runner" ? vite.environments.ssr.runner.import(file) : vite.ssrLoadModule(file));

const server = createHttpServer(async (request, response) => {
  try {
    const app = await load("/app.ts");
    response.end(JSON.stringify(await (request.url === "/checks" ? app.runChecks() : app.visit())));
  } catch (error) {
    response.writeHead(500).end(error.stack);
  }
});
server.listen(0, "127.0.0.1", () => console.log(`Ready on http://127.0.0.1:${server.address().port}`));
