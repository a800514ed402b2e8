/** Up to the last @, because a password may hold any character. */
const PASSWORD_IN_ADDRESS = /(\b[a-z][a-z\d+.-]*:\/+[^\s:/@]*:)\S*@/gi;
const SECRET_SETTING = /\b((?:ssl)?password|pwd|sig|AccountKey|SharedAccessSignature)=[^\s;]+/gi;

/** Text that is safe to show or store, though it may quote an address or a connection string. */
export const withoutSecrets = (text: string): string =>
  text.replace(PASSWORD_IN_ADDRESS, "$1…@").replace(SECRET_SETTING, "$1=…");

export const holdsSecret = (text: string): boolean => withoutSecrets(text) !== text;
