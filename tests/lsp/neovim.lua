-- Opens a file, edits it, runs a code action, and prints what the server said as JSON.
local function ask(method, params)
  params.textDocument = vim.lsp.util.make_text_document_params(0)
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, method, params, 60000)))
  return answer.result
end

local function run()
  vim.cmd("edit shop/Checkout.java")
  local client
  assert(vim.wait(60000, function()
    client = (vim.lsp.get_clients or vim.lsp.get_active_clients)()[1]
    return client and client.initialized
  end))
  local line = { start = { line = 8, character = 0 }, ["end"] = { line = 8, character = 0 } }
  local seen = { hover = ask("textDocument/hover", { position = line.start }).contents.value }

  vim.api.nvim_buf_set_lines(0, 8, 9, true, { "/* 😀 */ return 0; // cfgprob: reach < 1%" })
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end))
  local found = vim.diagnostic.get(0)[1]
  seen.marked = vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})[1]

  local above = { start = { line = 7, character = 8 }, ["end"] = { line = 7, character = 8 } }
  local command = ask("textDocument/codeAction", { range = above, context = { diagnostics = {} } })[2].command
  command.arguments[1].value = "0.5%"
  ask("workspace/executeCommand", command)
  vim.cmd("silent wall")
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == 0 end))
  seen.hint = ask("textDocument/inlayHint", { range = line })[1].label
  io.stdout:write(vim.fn.json_encode(seen))
end

local passed, fault = pcall(run)
io.stderr:write(passed and "" or fault)
vim.cmd(passed and "qall!" or "cquit")
