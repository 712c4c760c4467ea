// These are the styles of every page, in the order in which they override each other.
import "../ui/theme.css";
import "../ui/controls.css";
import "./shell.css";
import "./pages.css";
import "./workspace.css";
