;;; cfgprob.el --- cfgprob through Eglot  -*- lexical-binding: t -*-

;; Eglot runs one server for a buffer, so this takes the place of the Java language server.
(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '((java-mode java-ts-mode) "cfgprob" "lsp")))

;; lsp-mode runs it beside the Java language server.
(with-eval-after-load 'lsp-mode
  (lsp-register-client
   (make-lsp-client :server-id 'cfgprob
                    :new-connection (lsp-stdio-connection '("cfgprob" "lsp"))
                    :activation-fn (lsp-activate-on "java")
                    :add-on? t)))
