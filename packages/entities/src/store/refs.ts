export interface EntityRef {
  readonly type: string;
  readonly key: string;
}

export interface ShardRef {
  readonly type: string;
  readonly shard: number;
}
