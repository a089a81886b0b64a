/** A result that is allowed, and is probably not what was meant. */
export interface Warning {
  code:
    | 'WARN_IGNORE'
    | 'WARN_LEFT_OUT'
    | 'WARN_LINK'
    | 'WARN_NAME'
    | 'WARN_NO_MATCH'
    | 'WARN_OPTION'
    | 'WARN_STATE'
    | 'WARN_SYNTAX'
    | 'WARN_WHERE';
  message: string;
}

export type Warn = (warning: Warning) => void;
