/** A map that forgets a value once nothing else holds it. */
export class WeakTable<Key, Value extends object> {
  private readonly refs = new Map<Key, WeakRef<Value>>();
  private readonly sweeper = new FinalizationRegistry<Key>((key) => {
    // The key may have been given a new value in the meantime.
    if (this.get(key) === undefined) this.refs.delete(key);
  });

  get(key: Key): Value | undefined {
    return this.refs.get(key)?.deref();
  }

  set(key: Key, value: Value): void {
    this.refs.set(key, new WeakRef(value));
    this.sweeper.register(value, key);
  }
}
