// A section of the page: a form whose job runs in a Worker, with a Stop button.

/**
 * @param {string} job The id of the section, and the name of its job in worker.mjs.
 * @param {object} view
 * @param {(fields: Record<string, string>) => unknown} view.begin Gives the job's input.
 * @param {(result: any) => string} view.show Draws one result, and gives the status line.
 * @returns {HTMLFormElement}
 */
export function connectPanel(job, { begin, show }) {
  const [form, status, alert, results, submit] = [
    'form',
    '[role=status]',
    '[role=alert]',
    '.results',
    '[type=submit]',
  ].map((selector) => document.querySelector(`#${job} ${selector}`));
  let worker;

  const setBusy = (busy) => {
    submit.disabled = busy;
    form.elements.stop.disabled = !busy;
  };
  const end = (failure) => {
    setBusy(false);
    if (!failure) return;
    status.textContent = '';
    alert.textContent = failure;
  };
  const discardWorker = () => {
    worker.onmessage = null;
    worker.terminate();
    worker = undefined;
  };

  form.addEventListener('submit', (event) => {
    event.preventDefault();
    setBusy(true);
    [status.textContent, alert.textContent, results.hidden] = ['Working…', '', true];
    worker ??= new Worker(new URL('./worker.mjs', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data }) => {
      if (data.done) return end(data.failure);
      results.hidden = false;
      status.textContent = show(data.result);
    };
    worker.onerror = ({ message }) => {
      discardWorker();
      end(`The solver did not start: ${message ?? 'its script could not be loaded'}.`);
    };
    worker.postMessage({ job, input: begin(Object.fromEntries(new FormData(form))) });
  });
  form.elements.stop.addEventListener('click', () => {
    discardWorker();
    status.textContent = 'Stopped.';
    end();
  });
  return form;
}
