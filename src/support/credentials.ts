export const MASK = '****';

const USERINFO = /(?<=:\/\/)[^/\s]+(?=@)/g;

/** Hides the user and password of every URL in the text, unless they are placeholders or SSH's usual `git`. */
export const maskCredentials = (text: string): string =>
  text.replace(USERINFO, (userinfo) =>
    /^(?:git|(?:[\w.-]+:|\$\{\w+\}:)?\$\{\w+\})$/.test(userinfo) ? userinfo : MASK,
  );

export const withoutCredentials = (url: string): string => url.replace(/(?<=^https?:\/\/)[^/\s]+@/i, '');
