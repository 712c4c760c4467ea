import { useLayoutEffect, useMemo } from "preact/hooks";

import type { Chain } from "../../protocol/questions";
import { Button } from "../../ui/button";
import { formatCount, formatNumber } from "../../ui/format";
import { useStore } from "../../ui/store";
import { useMachine } from "../context";
import { AnswerStatus } from "./answer-status";
import { ChainRows } from "./chain-rows";
import { useLineMarks } from "./line-marks";
import type { WhyQuestion } from "./questions-model";
import { useAnswer } from "./use-answer";

export function WhyTab() {
  const { questions, selection } = useMachine();
  const { trail } = useStore(questions);
  const question = trail.at(-1);
  useLayoutEffect(() => {
    if (questions.value.trail.length === 0 && selection)
      questions.askAboutSelection(selection.place);
  }, [question, selection]);

  if (question) return <Why key={question.id} question={question} canGoBack={trail.length > 1} />;
  return (
    <p class="answer-status faint">
      Select a register or a cell, or click something that the program printed, to see how it got
      its value.
    </p>
  );
}

function Why({ question, canGoBack }: { question: WhyQuestion; canGoBack: boolean }) {
  const { questions } = useMachine();
  const { subject, step, all } = question;
  const asked = useAnswer("steplab/why", question.chain ? undefined : { ...subject, step, all });
  const chain = question.chain ?? question.part;
  useLayoutEffect(
    () => asked.answer && questions.keepAnswer(question, asked.answer),
    [asked.answer],
  );
  useLineMarks(useMemo(() => ({ involved: chain ? involvedLines(chain) : [] }), [chain]));

  return (
    <>
      <div class="answer-scroll">
        <div class="why-summary">
          {canGoBack && (
            <Button
              icon="previous"
              label="Back to the earlier answer"
              onClick={() => questions.goBack()}
            />
          )}
          <p role="status" aria-label="Answer">
            {chain?.summary}
          </p>
        </div>
        <AnswerStatus asked={asked} />
        {chain && <ChainRows rows={chain.rows} isCut={chain.cutAt !== undefined} />}
        {chain && chain.omittedRows > 0 && (
          <p class="answer-status faint">And {formatCount(chain.omittedRows, "more row")}.</p>
        )}
        {chain?.cutAt !== undefined && (
          <p class="answer-status faint">
            This goes back as far as step {formatNumber(chain.cutAt)}, and counts only from there.
            {!all && (
              <Button onClick={() => questions.lookFurtherBack(question)}>Look further back</Button>
            )}
          </p>
        )}
      </div>
      {chain && <AnswerStep question={question} />}
    </>
  );
}

/** The answer stays put while the machine moves, so this says which step it is about. */
function AnswerStep({ question: { subject, step } }: { question: WhyQuestion }) {
  const { model, questions, stale, state } = useMachine();
  const isElsewhere = state.step !== step && state.status !== "running";
  // What was printed has the same cause at every later step.
  const canAskAgain = "place" in subject || "here" in subject;
  return (
    <p class="answer-foot faint">
      <span>
        {isElsewhere && !canAskAgain ? "You asked this at" : "This answer is about"}{" "}
        {isElsewhere ? `step ${formatNumber(step)}` : "the present step"}.
        {stale && " Its line numbers belong to the old program."}
      </span>
      {isElsewhere && (
        <button type="button" class="text-button" onClick={() => void model.seek(step)}>
          Go there
        </button>
      )}
      {isElsewhere && canAskAgain && (
        <button type="button" class="text-button" onClick={() => questions.askNext(subject)}>
          Ask again at step {formatNumber(state.step)}
        </button>
      )}
    </p>
  );
}

function involvedLines({ rows, lines }: Chain) {
  const others = rows.flatMap(({ line, file }) =>
    line && (file || !lines.includes(line)) ? [{ line, file }] : [],
  );
  return [...lines.map((line) => ({ line })), ...others];
}
