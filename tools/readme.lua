-- The README is the front page, seen from one folder up.
if not quarto.doc.is_format("gfm") then
  return {}
end

local function from_root(path)
  return path:match("^%a+:") and path or "nbs/" .. path
end

return {{
  Link = function(link)
    link.target = from_root(link.target)
    return link
  end,
  Image = function(image)
    return pandoc.Image(image.attributes["fig-alt"] or image.caption, from_root(image.src))
  end,
  CodeBlock = function(block)
    return pandoc.RawBlock("markdown", "```" .. (block.classes[1] or "text") .. "\n" .. block.text .. "\n```")
  end,
}}
