import { pupilGroups, unusualWeeks, yearGroups } from "./questions/groups.ts";
import { alerts, persistentAbsentees, pupilAbsences } from "./questions/pupils.ts";

export const questions = [alerts, pupilAbsences, persistentAbsentees, yearGroups, pupilGroups, unusualWeeks];
