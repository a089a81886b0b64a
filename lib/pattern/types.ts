// The compiler's reading of a literal pattern. It follows scan.ts, and spec/types holds the two together.
// One loop runs over segments and another over characters, so neither comes near the recursion limit.

/** One pattern, or a list in which a leading `!` excludes. */
export type Patterns = string | readonly string[];

/**
 * The values of a pattern's variables, by name. A name that only some alternatives have is optional. A pattern that is
 * not known to the letter, as `${root}/:name` is, may have any other name too.
 */
export type Params<P extends Patterns = string> =
  IsOpen<P> extends true ? WithAnyOther<Shared<Positive<Each<P>>>> : Fields<Names<P>, Shared<Positive<Each<P>>>>;

/** A path that matched, and the values of its variables. */
export interface Match<P extends Patterns = string> {
  path: string;
  params: Params<P>;
}

/** The values of one path in a search object: by variable (`':name'`) and by segment (`'*.css'`). */
export type Values<P extends string = string> = P extends unknown
  ? IsOpen<P> extends true
    ? WithAnyOther<KeysOf<Read<P>['keys'], Read<P>['sure']>>
    : Fields<Read<P>['keys'] | Read<P>['segments'], KeysOf<Read<P>['keys'], Read<P>['sure']> | Read<P>['segments']>
  : never;

/** The names of the variables in a pattern or list. */
export type Names<P extends Patterns> =
  string extends Each<P> ? string : NamesOfEach<Positive<Each<P>>> | (IsOpen<P> extends true ? string & {} : never);

/** An object with a `T` for each variable, as `format` takes it. */
export type ByName<P extends Patterns, T> =
  IsOpen<P> extends true
    ? Readonly<Record<string, T>> & { readonly [Name in Names<P>]?: T }
    : { readonly [Name in keyof Params<P>]: T };

type Each<P extends Patterns> = Patterns extends P ? string : P extends readonly string[] ? P[number] : P;
type IsOpen<P extends Patterns> = true extends HasGap<Each<P>> ? true : false;
type HasGap<S> = S extends string ? (Record<never, never> extends Record<S, 1> ? true : false) : never;
type WithAnyOther<Known> = [Known] extends [never]
  ? Record<string, string>
  : Fields<Extract<Known, string>, Known> & Record<string, string>;
type Positive<S extends string> = S extends `!(${string}` ? S : S extends `!${string}` ? never : S;
type NamesOfEach<S extends string> = S extends unknown ? NameOf<Read<S>['keys']> : never;
type Shared<S extends string> = (S extends unknown ? (names: Read<S>['sure']) => void : never) extends (
  names: infer Common,
) => void
  ? Common
  : never;

type NameOf<Key> = Key extends `:${infer Name}${Modifier}` ? Name : Key extends `:${infer Name}` ? Name : never;
type KeysOf<Key, Name> = Key extends unknown ? (NameOf<Key> extends Name ? Key : never) : never;
type Flat<T> = { [Key in keyof T]: T[Key] } & {};
type Fields<All extends string, Sure> = Flat<
  { [Key in Extract<All, Sure>]: string } & { [Key in Exclude<All, Sure>]?: string }
>;

type Chars<S, Found = never> = S extends `${infer Char}${infer Rest}` ? Chars<Rest, Found | Char> : Found;
type Letter = Chars<'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_'>;
type Digit = Chars<'0123456789'>;
type Modifier = '*' | '+' | '?';
type Magic =
  `${string}${'*' | '?' | `[${string}]` | `{${string}${',' | '..'}${string}}` | `${'@' | '+' | '!'}(`}${string}`;

/** An open brace set: the names that were sure before it, and those that all its finished alternatives have. */
type Frame = [before: string, shared: string];

interface State<Keys = string, Sure = string, Open = Frame[]> {
  keys: Keys;
  sure: Sure;
  open: Open;
}

type Read<S extends string> = Segments<S, State<never, never, []>, never, '', never>;

// `Held` and `HeldKeys` carry a segment on while a brace set that has a slash in it is still open.
type Segments<S extends string, At extends State, Found, Held extends string, HeldKeys> =
  FirstSegment<S> extends [infer Head extends string, ...infer Tail]
    ? Segment<Head, State<never, At['sure'], At['open']>> extends infer Next extends State
      ? State<At['keys'] | Next['keys'], Next['sure'], Next['open']> extends infer Now extends State
        ? Tail extends [infer Rest extends string]
          ? Now['open'] extends []
            ? Segments<Rest, Now, WithKey<Found, `${Held}${Head}`, HeldKeys | Next['keys']>, '', never>
            : Segments<Rest, Now, Found, `${Held}${Head}/`, HeldKeys | Next['keys']>
          : Now & { segments: Extract<WithKey<Found, `${Held}${Head}`, HeldKeys | Next['keys']>, string> }
        : never
      : never
    : never;

// A slash inside a constraint ends no segment.
type FirstSegment<S, Start extends string = ''> = S extends `${infer Head}/${infer Tail}`
  ? IsUnclosed<`${Start}${Head}`> extends true
    ? FirstSegment<Tail, `${Start}${Head}/`>
    : [`${Start}${Head}`, Tail]
  : [`${Start}${S & string}`];
type IsUnclosed<S> = S extends `${string}:${string}(${infer Rest}`
  ? SkipConstraint<`${Rest}.`, []> extends ''
    ? true
    : false
  : false;

// A magic segment adds its text, or if that is there and it has no variable, the next numbered key.
type WithKey<Found, Text extends string, Keys> = [Keys] extends [never]
  ? Found | FirstNew<Found, Extract<Text, Magic>, ['', '#1', '#2', '#3', '#4', '#5', '#6', '#7', '#8', '#9']>
  : Found | Text;
type FirstNew<Found, Text extends string, Ends> = Ends extends [infer End extends string, ...infer Later]
  ? `${Text}${End}` extends Found
    ? FirstNew<Found, Text, Later>
    : `${Text}${End}`
  : never;

type Segment<S extends string, At extends State> = S extends `:${infer Name extends `${Digit}${string}`}`
  ? Word<Name, Digit> extends [Name, '']
    ? Add<At, Name, ''>
    : Scan<S, At, true>
  : S extends `${string}${':' | '{' | ',' | '}'}${string}`
    ? Scan<S, At, true>
    : At;

// `First` is true at the start of a segment or of a brace alternative, the only places for a modifier.
type Scan<S, At extends State, First> = S extends `${infer Char}${infer Rest}`
  ? Char extends '\\'
    ? Scan<Rest extends `${string}${infer After}` ? After : '', At, false>
    : Char extends '['
      ? Scan<SkipClass<Rest>, At, false>
      : Char extends '{' | ',' | '}'
        ? Scan<Rest, Brace<Char, At>, true>
        : Char extends ':'
          ? Variable<Rest> extends [infer Name extends string, infer After]
            ? Scan<After, Add<At, Name, First extends true ? ModifierOf<After> : ''>, false>
            : Scan<Rest, At, false>
          : Scan<Rest, At, false>
  : At;

type Add<At extends State, Name extends string, Suffix extends string> = State<
  At['keys'] | `:${Name}${Suffix}`,
  At['sure'] | Name,
  At['open']
>;

type Brace<Char, At extends State> = Char extends '{'
  ? State<At['keys'], never, [[At['sure'], string], ...At['open']]>
  : At['open'] extends [infer Top extends Frame, ...infer Outer extends Frame[]]
    ? Char extends ','
      ? State<At['keys'], never, [[Top[0], Top[1] & At['sure']], ...Outer]>
      : State<At['keys'], Top[0] | (Top[1] & At['sure']), Outer>
    : At;

type Variable<S> = S extends `${Letter}${string}`
  ? Word<S, Letter | Digit>
  : S extends `{${infer Inside extends `${Letter}${string}`}`
    ? Word<Inside, Letter | Digit> extends [infer Name, infer After]
      ? After extends `}${infer Rest}`
        ? [Name, Rest]
        : After extends `|${string}`
          ? [Name, After extends `${string}}${infer Rest}` ? Rest : '']
          : undefined
      : undefined
    : undefined;

type Word<S, Allowed, Found extends string = ''> = S extends `${infer Char}${infer Rest}`
  ? Char extends Allowed
    ? Word<Rest, Allowed, `${Found}${Char}`>
    : [Found, S]
  : [Found, S];

type ModifierOf<S> = S extends `*${infer Rest}`
  ? Rest extends `(${string}`
    ? ''
    : '*'
  : S extends `+${'.' | '\\.'}${string}` | `+{${',' | '.'}${string}`
    ? '+'
    : Alone<S extends `(${infer Rest}` ? SkipConstraint<Rest, []> : S>;

type Alone<S> = S extends `${infer Char extends '+' | '?'}${infer Rest}`
  ? Rest extends '' | `${',' | '}'}${string}`
    ? Char
    : ''
  : '';

type SkipConstraint<S, Depth extends unknown[]> = S extends `${infer Char}${infer Rest}`
  ? Char extends ')'
    ? Depth extends [unknown, ...infer Less]
      ? SkipConstraint<Rest, Less>
      : Rest
    : SkipConstraint<Rest, Char extends '(' ? [1, ...Depth] : Depth>
  : '';

// The first member may be `]`. With no closing bracket, the opening one is text.
type SkipClass<S> = ClassEnd<S extends `${'!' | '^' | ''}]${infer Rest}` ? Rest : S, S>;
type ClassEnd<S, Unclosed> = S extends `[:${string}:]${infer Rest}`
  ? ClassEnd<Rest, Unclosed>
  : S extends `\\${string}${infer Rest}`
    ? ClassEnd<Rest, Unclosed>
    : S extends `${infer Char}${infer Rest}`
      ? Char extends ']'
        ? Rest
        : ClassEnd<Rest, Unclosed>
      : Unclosed;

// Tables of rules.

/** The values of the variables of a rule: those of its `from`, and those of its `query`. */
export type RuleParams<Rule> = Rule extends { from: infer From extends Patterns }
  ? Rule extends { query: infer Query extends Readonly<Record<string, string>> }
    ? Params<From> & Record<Names<Query[keyof Query]>, string>
    : Params<From>
  : never;

/** One of several objects. A key that only the others have can be read too, and is undefined. */
export type OneOf<Union, Keys extends PropertyKey = Union extends unknown ? keyof Union : never> = Union extends unknown
  ? string extends Keys
    ? Union
    : Union & { [Key in Exclude<Keys, keyof Union>]?: undefined }
  : never;
