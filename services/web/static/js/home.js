// The home page.

import { offerNewRun } from "./home/new-run.js";
import { followRuns } from "./home/run-list.js";
import { followShops } from "./home/shop-list.js";
import { requireSignIn } from "./session.js";

offerNewRun();
await requireSignIn();
followShops();
followRuns();
