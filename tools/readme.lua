-- The README is the front page, seen from one folder up.
local function from_root(path)
  return path:match("^%a+:") and path or "nbs/" .. path
end

return {{
  Link = function(link)
    link.target = from_root(link.target)
    return link
  end,
  Image = function(image)
    image.src = from_root(image.src)
    return image
  end,
  CodeBlock = function(block)
    return pandoc.RawBlock("markdown", "```" .. (block.classes[1] or "text") .. "\n" .. block.text .. "\n```")
  end,
}}
