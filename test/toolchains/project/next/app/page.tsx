import type { ReactNode } from "react";
import { visit } from "../visit";

export const dynamic = "force-dynamic";

export default async function Page(): Promise<ReactNode> {
  return <output>{encodeURIComponent(JSON.stringify(await visit()))}</output>;
}
