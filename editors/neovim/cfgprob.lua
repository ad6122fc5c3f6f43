-- cfgprob for Neovim 0.7 and later. Copy this file to ~/.config/nvim/plugin/.
local client

local function attach(event)
  if not client or not vim.lsp.get_client_by_id(client) then
    local settings = { name = "cfgprob", cmd = { "cfgprob", "lsp" }, root_dir = vim.fn.getcwd() }
    client = vim.lsp.start and vim.lsp.start(settings, { bufnr = event.buf }) or vim.lsp.start_client(settings)
  end
  if client then
    vim.lsp.buf_attach_client(event.buf, client)
  end
  if type(vim.lsp.inlay_hint) == "table" then -- since 0.10
    vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
  end
end

vim.api.nvim_create_autocmd("FileType", { pattern = { "java", "yaml" }, callback = attach })
