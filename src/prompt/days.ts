/** Whether a text is a real date, written `YYYY-MM-DD`. */
export function isDay(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text) && new Date(`${text}T00:00Z`).toJSON()?.startsWith(text) === true;
}

/** A moment's date in local time, as `YYYY-MM-DD`, optionally some days `later`. */
export function dayOf(moment: Date, later = 0): string {
  return (
    new Date(Date.UTC(moment.getFullYear(), moment.getMonth(), moment.getDate() + later)).toJSON()?.slice(0, 10) ?? ''
  );
}
