import { type Delivery, describeDelivery } from "../../deliver/state.ts";
import type { Html } from "../../support/html.ts";
import { badge, code, said, section, table } from "./basics.ts";

export function deliveriesSection(deliveries: (Delivery & { isBehind?: boolean })[] = []): Html | false {
  const rows = deliveries.map((delivery) => [
    badge(delivery.state === "delivered" && delivery.isBehind ? "behind" : delivery.state),
    code(delivery.to),
    said([describeDelivery(delivery), ...delivery.warnings].join("\n")),
  ]);
  const columns = table("Deliveries", ["State", ["To", "prose"], ["What happened", "prose"]], rows, "stacks");
  return rows.length > 0 && section("Deliveries", columns);
}
