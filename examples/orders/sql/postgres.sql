-- Orders by status, newest first. Run this once `Entities` has made its tables, and then:
--
--   SELECT * FROM orders WHERE status = 'paid' ORDER BY placed_at DESC, id DESC LIMIT 20;

CREATE OR REPLACE VIEW orders AS
SELECT key AS id, state ->> 'status' AS status, (state ->> 'placedAt')::bigint AS placed_at,
  state ->> 'sku' AS sku, (state ->> 'quantity')::bigint AS quantity, (state ->> 'cents')::bigint AS cents
FROM beamish_entities WHERE type = 'Order';

-- It is used only while its expressions and its WHERE are the same as the view's. Building it holds up every entity's
-- commits, so on a large table that is in use, run this statement alone, with CONCURRENTLY.
CREATE INDEX IF NOT EXISTS orders_by_status
ON beamish_entities ((state ->> 'status'), ((state ->> 'placedAt')::bigint), key) WHERE type = 'Order';
