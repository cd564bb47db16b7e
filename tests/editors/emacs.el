;;; Prints the one diagnostic and a hover, applies the first quick fix, and saves once the diagnostic has gone.  -*- lexical-binding: t -*-

(defun wait-for (count)
  (with-timeout (30 (error "Waited in vain"))
    (while (/= (length (flymake-diagnostics)) count)
      (accept-process-output nil 0.05))))

;; Batch mode has no command loop and is never idle, so the hooks and timers of those are run by hand.
(run-hooks 'post-command-hook)
(flymake-start)
(wait-for 1)
(let* ((found (car (flymake-diagnostics)))
       (start (flymake-diagnostic-beg found))
       (server (eglot-current-server)))
  (search-forward "wref id=\"w2")
  (princ (format "%s\n%s\n"
                 (buffer-substring start (flymake-diagnostic-end found))
                 (thread-first (jsonrpc-request server :textDocument/hover (eglot--TextDocumentPositionParams))
                               (plist-get :contents)
                               (plist-get :value))))
  ;; As if from the keyboard, taking the default.
  (let ((last-nonmenu-event ?a)
        (completing-read-function (lambda (&rest arguments) (nth 6 arguments))))
    (eglot-code-actions start start nil t))
  (eglot--signal-textDocument/didChange)
  (wait-for 0)
  (save-buffer)
  (eglot-shutdown server))
