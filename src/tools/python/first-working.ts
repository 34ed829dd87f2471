// Runs a tool from the first of several places where it works, and fails with the reasons if it works in none.
import { fail } from '../../support/diagnostics.ts';
import type { ResolverContext } from '../resolver/resolver.ts';

/** One copy of a tool, which may turn out to be broken. */
export interface Program {
  program: string;
  description: string;
}

/** Each candidate is given the real work at once, since testing it first would cost another process. */
export class FirstWorking {
  private current?: Promise<Program>;

  /** `passedOver` tells why each place had nothing; the candidates may add to it. */
  constructor(
    private readonly context: ResolverContext,
    private readonly installCommand: string,
    private readonly candidates: AsyncGenerator<Program>,
    private readonly passedOver: string[] = [],
    private readonly name: string = context.settings.resolver,
  ) {}

  private async next(): Promise<Program> {
    const { value, done } = await this.candidates.next();
    if (!done) return value;
    const { venvName, provision } = this.context;
    const hints = [`install it: \`${this.installCommand}\` in ${venvName}`];
    if (!provision) hints.push('or leave out `--no-provision`, and reqs installs a private copy');
    return fail('broken-resolver', `there is no working ${this.name}`, { details: this.passedOver, hints });
  }

  /** `attempt` gives its result, or the reason why the program is broken. */
  async use<T extends object>(attempt: (program: string) => Promise<T | string>): Promise<T> {
    for (;;) {
      this.current ??= this.next();
      const tried = this.current;
      const { program, description } = await tried;
      const result = await attempt(program);
      if (typeof result !== 'string') return result;
      // A concurrent call may have moved to the next candidate already.
      if (this.current !== tried) continue;
      this.current = undefined;
      this.passedOver.push(`${description} is broken: ${result}`);
      // A Python without pip-tools is not broken, so the user is not told.
      if (!result.includes("No module named 'piptools'")) this.context.log.info(`${description} is broken (${result})`);
    }
  }
}
