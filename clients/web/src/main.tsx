import { render } from "preact";

import "./styles/all";

import { App } from "./shell/app";

render(<App />, document.body.appendChild(document.createElement("div")));
