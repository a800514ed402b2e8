export { readCalendar as calendar } from "./calendar.ts";
export { readNational as national } from "./national.ts";
export { readPupils as pupils } from "./pupils.ts";
export { readSchools as schools } from "./schools.ts";
export { ingestSessions as sessions } from "./sessions.ts";
export { sources } from "./sources.ts";
