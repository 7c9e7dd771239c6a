/** What a room's log holds, and so what the page is sent. An answer is known by the `seq` of its `answer` entry. */
export type Entry =
  | { type: "message"; name: string; text: string }
  | { type: "answer" }
  /** A replica has begun to write the answer, or has taken it over from one that died. */
  | { type: "writer"; answer: number; pid: number }
  | { type: "token"; answer: number; text: string }
  | { type: "end"; answer: number; how: Ending };

export type Ending = "finished" | "stopped" | "failed";
