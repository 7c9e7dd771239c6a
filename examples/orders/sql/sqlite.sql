-- Orders by status, newest first. Run this once `Entities` has made its tables, and then:
--
--   SELECT * FROM orders WHERE status = 'paid' ORDER BY placed_at DESC, id DESC LIMIT 20;

CREATE VIEW IF NOT EXISTS orders AS
SELECT key AS id, state ->> 'status' AS status, state ->> 'placedAt' AS placed_at,
  state ->> 'sku' AS sku, state ->> 'quantity' AS quantity, state ->> 'cents' AS cents
FROM beamish_entities WHERE type = 'Order';

-- It is used only while its expressions and its WHERE are the same as the view's.
CREATE INDEX IF NOT EXISTS orders_by_status
ON beamish_entities (state ->> 'status', state ->> 'placedAt', key) WHERE type = 'Order';
