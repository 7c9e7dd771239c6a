import { visit } from "../../visit";

export const dynamic = "force-dynamic";

export async function GET(): Promise<Response> {
  return Response.json(await visit());
}
